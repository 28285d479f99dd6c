//! Which encoding a text file is in.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// The encoding that the first bytes show, and the length of its mark. UTF-16 without a mark shows by its high bytes.
pub fn marked(start: &[u8]) -> Option<(&'static Encoding, usize)> {
    let is_high = |offset: usize| {
        start.iter().skip(offset).step_by(2).filter(|byte| matches!(byte, 0 | 6)).count() * 3 > start.len()
    };
    Encoding::for_bom(start)
        .or_else(|| is_high(1).then_some((UTF_16LE, 0)))
        .or_else(|| is_high(0).then_some((UTF_16BE, 0)))
}

/// For a file from Iran without a mark, by the first few pages that are not ASCII.
pub fn unmarked(bytes: &[u8]) -> &'static Encoding {
    const SAMPLE_BYTES: usize = 8 << 10;
    let sample_end = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE_BYTES);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..sample_end], false);
    detector.guess(Some(b"ir"), Utf8Detection::Allow)
}

pub fn decode_whole(bytes: &[u8]) -> String {
    let (encoding, mark) = marked(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned()
}

#[cfg(test)]
mod tests {
    use encoding_rs::WINDOWS_1256;

    use super::*;

    #[test]
    fn one_persian_word_is_enough_to_show_the_encoding() {
        let words = "علي رضا مريم محمد زهرا حسين ليلا امير سارا مهدي پرويز ژاله گلناز تهران قم شيراز مشهد اهواز يزد رشت \
            ساري کرج بله خير عمر ماهانه سالانه جاري فوت مرد زن ريال تومان";
        for line in words.split(' ').map(|word| format!("policy_id,holder_name\nP1,{word}\n")) {
            assert_eq!(decode_whole(&WINDOWS_1256.encode(&line).0), line);
            assert_eq!(decode_whole(line.as_bytes()), line);
            assert_eq!(decode_whole(&Vec::from_iter(line.encode_utf16().flat_map(u16::to_le_bytes))), line);
        }
    }
}
