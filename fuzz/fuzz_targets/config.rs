//! Reads any bytes as `rhost.toml`. A refusal must name a line that is there.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = rhost::cli::Config::parse(bytes, "rhost.toml".as_ref()) {
        let line: usize = error.to_string().split(':').nth(1).and_then(|line| line.parse().ok()).expect("a line");
        assert!((1..=bytes.split(|&byte| byte == b'\n').count()).contains(&line));
    }
});
