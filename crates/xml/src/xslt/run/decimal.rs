//! `format-number` (XSLT 1.0, section 12.3).

use crate::xslt::ast::DecimalFormat;

/// One side of the pattern separator.
#[derive(Default)]
struct Picture {
    prefix: String,
    suffix: String,
    /// 100 or 1000 for a percent or per-mille sign.
    factor: Option<f64>,
    has_whole: bool,
    least_whole: usize,
    least_decimals: usize,
    most_decimals: usize,
    has_point: bool,
    /// The digits after the last grouping separator.
    group: Option<usize>,
}

/// As in libxslt, a pattern that cannot be read stands for `0.0####`.
pub(super) fn format_number(number: f64, pattern: &str, signs: &DecimalFormat) -> String {
    let mut sides = pattern.splitn(2, signs.pattern_separator).map(|it| Picture::read(it, signs));
    let (positive, negative) = (sides.next().flatten(), sides.next().flatten());
    let negative = negative.filter(|_| positive.is_some());
    let positive = positive.or_else(|| Picture::read("0.0####", &DecimalFormat::default()));
    let positive = positive.expect("the default pattern can be read");
    if number.is_nan() {
        return signs.nan.to_string();
    }
    let minus = if number < 0.0 { signs.minus_sign.to_string() } else { String::new() };
    let size = number.abs() * positive.factor.unwrap_or(1.0);
    if size.is_infinite() {
        return minus + &signs.infinity;
    }
    let digits = positive.digits(size, signs);
    match negative.filter(|_| number < 0.0) {
        Some(Picture { prefix, suffix, .. }) => format!("{prefix}{digits}{suffix}"),
        None => format!("{minus}{}{digits}{}", positive.prefix, positive.suffix),
    }
}

impl Picture {
    fn read(pattern: &str, signs: &DecimalFormat) -> Option<Self> {
        let active =
            [signs.digit, signs.zero_digit, signs.grouping_separator, signs.decimal_separator];
        let (mut picture, mut has_begun, mut is_quoted) = (Self::default(), false, false);
        for c in pattern.chars() {
            if c == '\'' {
                is_quoted = !is_quoted;
            } else if !is_quoted && active.contains(&c) {
                has_begun = true;
                picture.add_active(c, signs)?;
            } else {
                if !is_quoted && [signs.percent, signs.per_mille].contains(&c) {
                    picture.factor = Some(if c == signs.percent { 100.0 } else { 1000.0 });
                }
                if has_begun { &mut picture.suffix } else { &mut picture.prefix }.push(c);
            }
        }
        Some(picture)
    }

    /// `None` if the sign cannot come next.
    fn add_active(&mut self, sign: char, signs: &DecimalFormat) -> Option<()> {
        let is_zero = sign == signs.zero_digit;
        let is_in_order = if sign == signs.decimal_separator {
            !std::mem::replace(&mut self.has_point, true)
        } else if sign == signs.grouping_separator {
            self.group = if self.has_point { self.group } else { Some(0) };
            true
        } else if self.has_point {
            self.most_decimals += 1;
            self.least_decimals += usize::from(is_zero);
            !is_zero || self.least_decimals == self.most_decimals
        } else {
            self.group = self.group.map(|digits| digits + 1);
            self.has_whole = true;
            self.least_whole += usize::from(is_zero);
            is_zero || self.least_whole == 0
        };
        (is_in_order && self.suffix.is_empty()).then_some(())
    }

    fn digits(&self, size: f64, signs: &DecimalFormat) -> String {
        // A double has no more digits than this, and `format!` takes no precision above 65535.
        let precision = self.most_decimals.min(300);
        let scale = 10_f64.powi(precision as i32);
        let rounded = Some((size * scale + 0.5).floor() / scale).filter(|it| it.is_finite());
        let written = format!("{:.precision$}", rounded.unwrap_or(size));
        let (whole, decimals) = written.split_once('.').unwrap_or((&written, ""));
        let (whole, decimals) = (whole.trim_start_matches('0'), decimals.trim_end_matches('0'));
        // As in libxslt, `.#` means `.0`, and a pattern without a zero gives one all the same.
        let least_decimals = self.least_decimals.max(usize::from(!self.has_whole && precision > 0));
        let least_whole = self.least_whole.max(usize::from(least_decimals == 0));
        let grouping = self.group.map(|size| (signs.grouping_separator, size));
        let mut text = spelled(whole, least_whole, signs.zero_digit, grouping);
        let decimals =
            decimals.to_owned() + &"0".repeat(least_decimals.saturating_sub(decimals.len()));
        if !decimals.is_empty() || self.has_point && self.most_decimals == 0 {
            text.push(signs.decimal_separator);
        }
        text + &spelled(&decimals, 0, signs.zero_digit, None)
    }
}

/// ASCII digits, padded to a width, in the digits that begin with `zero`, and in groups.
pub(super) fn spelled(
    digits: &str,
    width: usize,
    zero: char,
    grouping: Option<(char, usize)>,
) -> String {
    let digits = "0".repeat(width.saturating_sub(digits.len())) + digits;
    let mut text = String::new();
    for (index, digit) in digits.bytes().enumerate() {
        let is_due =
            |&(_, size): &(_, usize)| index > 0 && (digits.len() - index).is_multiple_of(size);
        text.extend(grouping.filter(is_due).map(|(separator, _)| separator));
        text.extend(char::from_u32(u32::from(zero) + u32::from(digit - b'0')));
    }
    text
}
