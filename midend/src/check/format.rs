//! A `printf` format in, what it does with each of its arguments out.

/// The conversion letter for each argument in turn, with `*` for a width or a precision. `None`
/// if the format numbers its arguments.
pub fn conversions(format: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = format.iter().copied().take_while(|&byte| byte != 0);
    let mut letters = Vec::new();
    while bytes.any(|byte| byte == b'%') {
        for byte in bytes.by_ref() {
            match byte {
                b'$' => return None,
                b'%' | b'm' => break,
                b'*' => letters.push(byte),
                _ if !byte.is_ascii_alphabetic() || b"hlLqjzZtI".contains(&byte) => {}
                _ => {
                    letters.push(byte);
                    break;
                }
            }
        }
    }
    Some(letters)
}

#[test]
fn each_argument_has_a_letter() {
    assert_eq!(conversions(b"%s 100%% %-*.*lld %m %p\0%x").unwrap(), b"s**dp");
    assert_eq!(conversions(b"%2$s %1$s"), None);
}
