//! Which encoding a text file is in.

use charset_normalizer_rs::entity::NormalizerSettings;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1256};

/// The encoding that the first bytes show, and the length of its mark. UTF-16 without a mark shows by its high bytes.
pub fn marked(start: &[u8]) -> Option<(&'static Encoding, usize)> {
    let is_high = |offset: usize| {
        start.iter().skip(offset).step_by(2).filter(|byte| matches!(byte, 0 | 6)).count() * 3 > start.len()
    };
    Encoding::for_bom(start)
        .or_else(|| is_high(1).then_some((UTF_16LE, 0)))
        .or_else(|| is_high(0).then_some((UTF_16BE, 0)))
}

/// For whole lines without a mark. Persian Windows saves text in one of these two.
///
/// The detector is asked only which of them can decode the bytes, and is given no sample to judge by. Letter statistics
/// mislead on tables: `chardetng` takes `حق بیمه` in Windows-1256 for Western text, and this one some UTF-8 for Windows-1256.
pub fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let settings = NormalizerSettings {
        include_encodings: [UTF_8, WINDOWS_1256].map(|encoding| encoding.name().to_lowercase()).into(),
        preemptive_behaviour: false,
        steps: 1,
        chunk_size: 0,
        ..NormalizerSettings::default()
    };
    let matches = charset_normalizer_rs::from_bytes(bytes, Some(settings)).unwrap_or_default();
    matches.get_best().and_then(|best| Encoding::for_label(best.encoding().as_bytes())).unwrap_or(UTF_8)
}

pub fn decode_whole(bytes: &[u8]) -> String {
    let (encoding, mark) = marked(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_and_digits_do_not_hide_utf_8() {
        for line in [
            "۱۲۳,۴۵۶\u{200f}\u{200c},«»\n",
            "x,\u{a0} 1\n",
            "é,\n",
            "a,😀\n",
            "\u{200f}۱٬۰۰۰٫۵٪\u{200e};؟\n",
            "\u{202b}1\u{202c}\n",
        ] {
            assert_eq!([line, &line.repeat(500)].map(|text| unmarked(text.as_bytes())), [UTF_8; 2], "{line}");
        }
    }

    #[test]
    fn one_persian_word_is_enough_to_show_the_encoding() {
        let words = "علي رضا مريم محمد زهرا حسين ليلا امير سارا مهدي پرويز ژاله گلناز تهران قم شيراز مشهد اهواز يزد رشت \
            ساري کرج بله خير عمر ماهانه سالانه جاري فوت مرد زن ريال تومان";
        for line in words.split(' ').chain(["حق بيمه"]).map(|word| format!("policy_id,holder_name\nP1,{word}\n"))
        {
            assert_eq!(decode_whole(&WINDOWS_1256.encode(&line).0), line);
            assert_eq!(decode_whole(line.as_bytes()), line);
            assert_eq!(unmarked(&WINDOWS_1256.encode(&line.repeat(500)).0), WINDOWS_1256);
            assert_eq!(decode_whole(&Vec::from_iter(line.encode_utf16().flat_map(u16::to_le_bytes))), line);
        }
    }
}
