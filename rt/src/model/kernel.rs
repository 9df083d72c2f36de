//! Models of the calls that read or write only parts of a structure, or follow pointers in it.

use super::call::Call;
use super::extents::{RUSAGE, STAT, TIME, bounded, int, ok, word};
use super::variadic::{Class, List};
use super::verbs::{define, reads, reads_at, string, writes_string};
use crate::{layout, raw};

/// The members of `struct msghdr`.
const NAME_SIZE: usize = 8;
const VECTORS: usize = 16;
const CONTROL: usize = 32;
const FLAGS: usize = 48;
/// `msg_len`, which follows it in `struct mmsghdr`.
const TRANSFERRED: usize = 56;

const IOV_MAX: usize = 1024;

const AF_UNIX: u16 = 1;
const AF_INET: u16 = 2;
const AF_INET6: u16 = 10;

fn half_word(address: usize) -> usize {
    if layout::has_shadow(address, 4) { raw::read::<u32>(address) as usize } else { 0 }
}

/// The address and the size in each `struct iovec`.
fn vectors(start: usize, count: usize) -> impl Iterator<Item = (usize, usize)> {
    let count = if count <= IOV_MAX { count } else { 0 };
    (0..count).map(move |index| (word(start + 16 * index), word(start + 16 * index + 8)))
}

pub fn reads_vectors(call: &Call, start: usize, count: usize) {
    reads(call, start, 16 * vectors(start, count).count());
    vectors(start, count).for_each(|(buffer, size)| reads(call, buffer, size));
}

pub fn writes_vectors(_: &Call, start: usize, count: usize, mut left: usize) {
    for (buffer, size) in vectors(start, count) {
        define(buffer, size.min(left));
        left -= size.min(left);
    }
}

pub fn reads_polls(call: &Call, polls: usize, count: usize) {
    for poll in (polls..).step_by(8).take(int(count)) {
        // The events of a negative descriptor are ignored.
        reads(call, poll, if ok(half_word(poll)) { 6 } else { 4 });
    }
}

pub fn writes_polls(_: &Call, polls: usize, count: usize) {
    (polls..).step_by(8).take(int(count)).for_each(|poll| define(poll + 6, 2));
}

pub fn address_bytes(family: usize) -> usize {
    if family as u16 == AF_INET6 { 16 } else { 4 }
}

/// Leaves out `sin_zero`, and what follows a path.
pub fn reads_address(call: &Call, address: usize, size: usize) {
    reads(call, address, size.min(2));
    let used = match half_word(address) as u16 {
        AF_INET => 8,
        AF_INET6 => 24,
        AF_UNIX if size > 2 => 2 + bounded(address + 2, size - 2),
        _ => 2,
    };
    reads(call, address, size.min(used));
}

/// Options of the socket level are numbers, or pairs of them. Others may have padding.
pub fn option_size(level: usize, size: usize) -> usize {
    const SOL_SOCKET: usize = 1;
    const SOCK_FPROG: usize = 16;
    let most = if int(level) == SOL_SOCKET && int(size) < SOCK_FPROG { 8 } else { 2 };
    if int(size) == 4 { 4 } else { int(size).min(most) }
}

/// For a call whose last two parameters are a buffer and a pointer to its size. The size that comes
/// back may be more than was written.
pub fn fill_address(call: &mut Call) {
    let (buffer, size) = (call.args[call.named - 2], call.args[call.named - 1]);
    let room = half_word(size);
    if ok(call.result()) {
        define(buffer, room.min(half_word(size)));
    }
}

fn reads_header(call: &Call, message: usize) {
    reads(call, message, if word(message) == 0 { 8 } else { 12 });
    reads_at(call, message, VECTORS, 16);
    reads_at(call, message, CONTROL + 8, 8);
}

pub fn reads_message(call: &Call, message: usize) {
    const CONTROL_HEADER: usize = 16;
    reads_header(call, message);
    reads_address(call, word(message), half_word(message + NAME_SIZE));
    reads_vectors(call, word(message + VECTORS), word(message + VECTORS + 8));
    let (mut control, mut left) = (word(message + CONTROL), word(message + CONTROL + 8));
    while left >= CONTROL_HEADER {
        let size = word(control).clamp(CONTROL_HEADER, left);
        reads(call, control, size);
        let step = size.next_multiple_of(8).min(left);
        (control, left) = (control + step, left - step);
    }
}

fn messages(start: usize, count: usize) -> impl Iterator<Item = usize> {
    (start..).step_by(64).take(count.min(IOV_MAX))
}

pub fn reads_messages(call: &Call, start: usize, count: usize) {
    messages(start, count).for_each(|message| reads_message(call, message));
}

pub fn writes_sent_sizes(_: &Call, start: usize, count: usize) {
    messages(start, count).for_each(|message| define(message + TRANSFERRED, 4));
}

/// `room` is what there was for the sender's address.
fn writes_message(call: &Call, message: usize, room: usize, received: usize) {
    writes_vectors(call, word(message + VECTORS), word(message + VECTORS + 8), received);
    define(word(message), room.min(half_word(message + NAME_SIZE)));
    define(word(message + CONTROL), word(message + CONTROL + 8));
    define(message + FLAGS, 4);
}

pub fn receive_message(call: &mut Call) {
    let message = call.args[1];
    reads_header(call, message);
    let (room, received) = (half_word(message + NAME_SIZE), call.result());
    if ok(received) {
        writes_message(call, message, room, received);
    }
}

pub fn receive_messages(call: &mut Call) {
    let [_, start, count, ..] = call.args;
    // No address has more than 128 bytes.
    let mut rooms = [0u8; IOV_MAX];
    for (message, room) in messages(start, int(count)).zip(&mut rooms) {
        reads_header(call, message);
        *room = half_word(message + NAME_SIZE).min(128) as u8;
    }
    for (message, room) in messages(start, int(call.result())).zip(rooms) {
        define(message + TRANSFERRED, 4);
        writes_message(call, message, room.into(), half_word(message + TRANSFERRED));
    }
}

/// With `UTIME_NOW` or `UTIME_OMIT`, the seconds are ignored.
pub fn reads_file_times(call: &Call, times: usize) {
    const UTIME_OMIT: usize = (1 << 30) - 2;
    for time in [times, times + TIME] {
        reads_at(call, time, 8, 8);
        if word(time + 8) < UTIME_OMIT {
            reads(call, time, 8);
        }
    }
}

pub fn control_file(call: &mut Call) {
    const F_GETOWN_EX: usize = 16;
    const GET_LOCK: [usize; 2] = [5, 36];
    const SET_LOCK: [usize; 4] = [6, 7, 37, 38];
    let (command, argument) = (int(call.args[1]), call.args[2]);
    if GET_LOCK.contains(&command) || SET_LOCK.contains(&command) {
        reads(call, argument, 4);
        reads_at(call, argument, 8, 16);
    }
    if GET_LOCK.contains(&command) && ok(call.result()) {
        define(argument, 32);
    } else if command == F_GETOWN_EX && ok(call.result()) {
        define(argument, 8);
    }
}

/// How many bytes a request is known to write. The pattern finds what the others write.
pub fn ioctl_output(request: usize) -> usize {
    const READS_FROM_KERNEL: u32 = 2;
    match request as u32 {
        // TCGETS, TIOCGWINSZ, and then TIOCGPGRP, TIOCOUTQ, TIOCMGET and FIONREAD.
        0x5401 => 36,
        0x5413 => 8,
        0x540f | 0x5411 | 0x5415 | 0x541b => 4,
        request if request >> 30 & READS_FROM_KERNEL != 0 => (request >> 16 & 0x3fff) as usize,
        _ => 0,
    }
}

/// The calls that programs most often make by number. The pattern finds what the others write.
pub fn system_call(call: &mut Call) {
    let [number, a, b, c, ..] = call.args;
    match number {
        // write and pwrite64; open; openat; nanosleep.
        1 | 18 => reads(call, b, c),
        2 => string(call, a),
        257 => string(call, b),
        35 => reads(call, a, TIME),
        _ => {}
    }
    // The ones that may not return, or return on another stack, must not leave a frame of ours.
    let (buffer, size): (usize, fn(usize) -> usize) = match number {
        // read, pread64, readlink and getdents64; getcwd and getrandom; sched_getaffinity.
        0 | 17 | 89 | 217 => (b, |result| result),
        79 | 318 => (a, |result| result),
        204 => (c, |result| result),
        // stat, fstat and lstat; newfstatat; getrusage; uname; pipe and pipe2.
        4..=6 => (b, |_| STAT),
        262 => (c, |_| STAT),
        98 => (b, |_| RUSAGE),
        63 => (a, |_| 390),
        22 | 293 => (a, |_| 8),
        // gettimeofday; getrlimit, clock_gettime and clock_getres.
        96 => (a, |_| TIME),
        97 | 228 | 229 => (b, |_| TIME),
        _ => return,
    };
    let result = call.result();
    if ok(result) {
        define(buffer, size(result));
    }
}

/// Reads the strings that follow the named parameters, up to a null pointer.
pub fn reads_listed_strings(call: &Call, _: usize) {
    let mut list = List::of(call);
    let arguments = core::iter::repeat_with(|| word(list.next(Class::Integer)));
    arguments.take_while(|&text| text != 0).for_each(|text| string(call, text));
}

/// Defines the pointer at `found`, the structure that it points to, and the strings at `members`.
fn writes_entry(call: &Call, found: usize, size: usize, members: &[usize]) {
    define(found, 8);
    define(word(found), size);
    members.iter().for_each(|member| writes_string(call, word(word(found) + member)));
}

pub fn writes_user(call: &Call, found: usize) {
    writes_entry(call, found, 48, &[0, 8, 24, 32, 40]);
}

pub fn writes_group(call: &Call, found: usize) {
    writes_entry(call, found, 32, &[0, 8]);
    for member in (word(word(found) + 24)..).step_by(8) {
        define(member, 8);
        match word(member) {
            0 => return,
            name => writes_string(call, name),
        }
    }
}
