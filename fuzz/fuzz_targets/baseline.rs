//! Baselines. One that is read is written as text that gives the same again.
#![no_main]

use smgcc::report::baseline::Baseline;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    if let Ok(baseline) = Baseline::parse(text) {
        assert_eq!(Baseline::parse(baseline.to_string().as_bytes()), Ok(baseline));
    }
});
