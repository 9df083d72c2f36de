//! Writes a System V archive, with its index, of objects that each define one symbol.

const MAGIC: &[u8] = b"!<arch>\n";
const HEADER_SIZE: usize = 60;

pub fn write(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let names: Vec<u8> = members.iter().flat_map(|(symbol, _)| symbol.bytes().chain([0])).collect();
    let index_size = 4 + 4 * members.len() + names.len();
    let first_member = MAGIC.len() + HEADER_SIZE + index_size.next_multiple_of(2);

    let mut index = (members.len() as u32).to_be_bytes().to_vec();
    let mut objects = Vec::new();
    for (_, object) in members {
        index.extend(((first_member + objects.len()) as u32).to_be_bytes());
        append(&mut objects, "stub.o/", object);
    }
    index.extend(names);

    let mut archive = MAGIC.to_vec();
    append(&mut archive, "/", &index);
    archive.extend(objects);
    archive
}

fn append(archive: &mut Vec<u8>, name: &str, contents: &[u8]) {
    let size = contents.len();
    archive.extend(format!("{name:<16}{0:<12}{0:<6}{0:<6}{1:<8}{size:<10}`\n", 0, 644).bytes());
    archive.extend(contents);
    archive.resize(archive.len().next_multiple_of(2), b'\n');
}
