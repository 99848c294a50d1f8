//! A float as C's `%g` writes it.

use smallvec::SmallVec;

type Text = SmallVec<[u8; 16]>;

const DIGITS: i32 = 6;

/// The body of a host function that writes the same. `printf` is slow, so small integers go without it.
pub(super) const WRITE_IN_C: &str = r#"double number = as_float(argument[0]);
char text[32], *end = text + sizeof text, *start = end;
if (number != number) {
    host_write(argument[0] < 0 ? "-nan" : "nan", argument[0] < 0 ? 4 : 3);
} else if (fabs(number) < 1e6 && number == (int)number) {
    int rest = abs((int)number);
    do *--start = (char)('0' + rest % 10);
    while (rest /= 10);
    if (argument[0] < 0) *--start = '-';
    host_write(start, (size_t)(end - start));
} else {
    host_write(text, (size_t)snprintf(text, sizeof text, "%g", number));
}
return 0;"#;

pub(super) fn general(number: f64) -> Text {
    let size = number.abs();
    let mut text = if size.is_nan() {
        Text::from_slice(b"nan")
    } else if size.is_infinite() {
        Text::from_slice(b"inf")
    } else if size < 1e6 && size == f64::from(size as u32) {
        whole(size as u32)
    } else {
        Text::from_slice(rounded(size).as_bytes())
    };
    if number.is_sign_negative() {
        text.insert(0, b'-');
    }
    text
}

fn whole(mut rest: u32) -> Text {
    let mut digits = Text::new();
    while rest > 0 || digits.is_empty() {
        digits.push(b'0' + (rest % 10) as u8);
        rest /= 10;
    }
    digits.reverse();
    digits
}

/// The exponent that decides the form is that of the number after rounding.
fn rounded(size: f64) -> String {
    let scientific = format!("{size:.*e}", DIGITS as usize - 1);
    let (digits, exponent) = scientific.split_once('e').unwrap_or_default();
    let exponent: i32 = exponent.parse().unwrap_or_default();
    if (-4..DIGITS).contains(&exponent) {
        let fixed = format!("{size:.*}", (DIGITS - 1 - exponent) as usize);
        without_zeros(&fixed).to_owned()
    } else {
        format!("{}e{exponent:+03}", without_zeros(digits))
    }
}

fn without_zeros(decimal: &str) -> &str {
    if decimal.contains('.') {
        decimal.trim_end_matches('0').trim_end_matches('.')
    } else {
        decimal
    }
}
