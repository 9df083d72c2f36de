//! The time in, the text of `__DATE__`, `__TIME__` or `__TIMESTAMP__` out. The zone is UTC.

use super::builtin::Builtin;
use std::time::{SystemTime, UNIX_EPOCH};

/// With no `epoch` it reads the clock.
pub fn text(builtin: Builtin, epoch: Option<u64>) -> String {
    let now = || SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    const END_OF_9999: u64 = 253_402_300_799;
    let seconds = epoch.unwrap_or_else(now).min(END_OF_9999);
    let days = seconds / 86400;
    let (year, month, day) = calendar_date(days);
    let time = format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    let weekday = ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"][days as usize % 7];
    match builtin {
        Builtin::Date => format!("{month} {day:2} {year}"),
        Builtin::Time => time,
        _ => format!("{weekday} {month} {day:2} {time} {year}"),
    }
}

/// The year, month and day that is `days` after 1 January 1970.
fn calendar_date(mut days: u64) -> (u32, &'static str, u64) {
    const MONTHS: [&str; 12] =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let mut year = 1970u32;
    loop {
        let leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let lengths = [31, 28 + u64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        for (month, length) in MONTHS.into_iter().zip(lengths) {
            if days < length {
                return (year, month, days + 1);
            }
            days -= length;
        }
        year += 1;
    }
}
