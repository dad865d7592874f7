//! JSON that is safe to print.

/// JSON lets direction marks and C1 controls through, but a terminal would act on them. So all but ASCII is escaped.
pub(crate) fn ascii(value: &impl serde::Serialize) -> String {
    // Nothing of ours can fail to serialize: there are no maps, and a NaN becomes `null`.
    let json = serde_json::to_string_pretty(value).unwrap_or_default();
    let mut ascii = String::with_capacity(json.len());
    for unit in json.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..0x7f) => ascii.push(byte.into()),
            _ => ascii.push_str(&format!("\\u{unit:04x}")),
        }
    }
    ascii
}
