//! Finds one reply in the bytes that come from the process.

use std::io::{BufRead, Read};

use crate::limits::MAX_REPLY_BYTES;

#[derive(Debug, PartialEq, Eq)]
pub enum FrameError {
    Closed,
    TooLarge,
}

/// The rest of the first whole line that starts with `prefix`. Other lines are noise, or late replies.
pub fn read_frame(input: &mut impl BufRead, prefix: &str) -> Result<Vec<u8>, FrameError> {
    read_frame_within(input.take(MAX_REPLY_BYTES), prefix)
}

fn read_frame_within(mut input: std::io::Take<impl BufRead>, prefix: &str) -> Result<Vec<u8>, FrameError> {
    let mut line = Vec::new();
    loop {
        line.clear();
        if input.read_until(b'\n', &mut line).is_err() || line.pop() != Some(b'\n') {
            return Err(if input.limit() == 0 { FrameError::TooLarge } else { FrameError::Closed });
        }
        if line.starts_with(prefix.as_bytes()) {
            line.drain(..prefix.len());
            return Ok(line);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_and_late_replies_are_skipped() {
        let mut input = &b"log\xff\nkey 1 late\nhalf a line\nkey 2 [true]\n"[..];
        assert_eq!(read_frame(&mut input, "key 2 ").unwrap(), b"[true]");
    }

    #[test]
    fn a_reply_cut_short_is_no_reply() {
        assert_eq!(read_frame(&mut &b"key 2 [tr"[..], "key 2 "), Err(FrameError::Closed));
    }

    #[test]
    fn endless_output_is_refused() {
        for byte in [b'x', b'\n'] {
            let endless = std::io::BufReader::new(std::io::repeat(byte));
            assert_eq!(read_frame_within(endless.take(10_000), "key"), Err(FrameError::TooLarge));
        }
    }
}
