//! The one list of built-in operations: the name of each, the runtime function that implements it,
//! and its type.
//!
//! To add one, write its function in `rql-runtime/src/builtin`, give it a line here, and have a
//! front end produce `Operator::Builtin` of it. The emitter and the interpreter need no change.
//!
//! Types are written as the function takes them, and these names have a meaning of their own:
//!
//! | name | stands for |
//! |---|---|
//! | `I`, `F`, `N` | any integer of up to 64 bits, any float, or either; it is the function's type argument |
//! | `W` | `i128` or `u128`; it is the function's type argument |
//! | `Exact` | any integer of up to 128 bits |
//! | `T`, `U` | any type |
//! | `i128`, `f64` | as a parameter: any integer or any float, widened |
//! | `Key<T>` | an element of a set or a key of a map, which is the first operand |
//! | `Interned` | any value, given as its word and its type |
//! | `Bits` | the bits of a number, or the id of any other value |
//! | `Texts` | all remaining operands, which are strings |
//! | `Order<T>`, `Width`, `&Values` | no operand: the order of `T`, the bits of the result's type, the interned values |
//! | `Result<R, Fault>` | a result that can fault |
//! | `Quotient`, `Search<R>` | an extension's `Option`, which is `None` for a zero divisor, or for an invalid pattern |

/// Passes the table to the macro `$consumer`.
macro_rules! builtins {
    ($consumer:ident) => {
        $consumer! {
            Add = number::add<N>(a: N, b: N) -> N;
            Subtract = number::subtract<N>(a: N, b: N) -> N;
            Multiply = number::multiply<N>(a: N, b: N) -> N;
            Negate = number::negate<N>(a: N) -> N;
            FromInteger = number::from_integer<N>(exact: i128) -> N;
            FromBits = number::from_bits<N>(bits: Bits) -> N;
            ParseNumber = number::parse<N>(text: &str) -> Option<N>;
            Display = number::display<N>(number: N) -> String;
            Progression = number::progression<N>(from: N, to: N, step: N) -> Vec<N>;

            CheckedAdd = integer::checked_add<I>(a: I, b: I) -> Result<I, Fault>;
            CheckedSubtract = integer::checked_subtract<I>(a: I, b: I) -> Result<I, Fault>;
            CheckedMultiply = integer::checked_multiply<I>(a: I, b: I) -> Result<I, Fault>;
            CheckedDivide = integer::checked_divide<I>(a: I, divisor: I) -> Result<I, Fault>;
            CheckedNegate = integer::checked_negate<I>(a: I) -> Result<I, Fault>;
            CheckedAbs = integer::checked_abs<I>(a: I) -> Result<I, Fault>;
            CheckedFromInteger = integer::checked_from_integer<I>(exact: i128) -> Result<I, Fault>;
            CheckedFromFloat = integer::checked_from_float<I>(number: f64) -> Result<I, Fault>;
            IntegerFromFloat = integer::from_float<I>(number: f64) -> I;
            Divide = integer::divide<I>(a: I, divisor: I) -> Result<I, Fault>;
            Remainder = integer::remainder<I>(a: I, divisor: I) -> Result<I, Fault>;
            DivideByNonzero = integer::divide_by_nonzero<I>(a: I, divisor: I) -> I;
            RemainderByNonzero = integer::remainder_by_nonzero<I>(a: I, divisor: I) -> I;
            Power = integer::power<I>(base: I, exponent: u32) -> I;
            PowerByFloats = integer::power_by_floats<I>(base: I, exponent: I) -> I;
            BitAnd = integer::and<I>(a: I, b: I) -> I;
            BitOr = integer::or<I>(a: I, b: I) -> I;
            BitXor = integer::xor<I>(a: I, b: I) -> I;
            BitNot = integer::not<I>(a: I) -> I;
            ShiftLeft = integer::shift_left<I>(a: I, amount: i128) -> I;
            ShiftRight = integer::shift_right<I>(a: I, amount: i128) -> I;
            CheckedShiftLeft = integer::checked_shift_left<I>(a: I, amount: i128) -> Result<I, Fault>;
            CheckedShiftRight =
                integer::checked_shift_right<I>(a: I, amount: i128) -> Result<I, Fault>;
            SaturatingFromFloat = integer::saturating_from_float<I>(number: f64) -> I;
            ToBigEndian = integer::to_big_endian<I>(a: I) -> I;
            Hexadecimal = integer::hexadecimal<I>(a: I) -> String;

            WideAdd = wide::add<W>(a: W, b: W) -> Result<W, Fault>;
            WideSubtract = wide::subtract<W>(a: W, b: W) -> Result<W, Fault>;
            WideMultiply = wide::multiply<W>(a: W, b: W) -> Result<W, Fault>;
            WideDivide = wide::divide<W>(a: W, divisor: W) -> Result<W, Fault>;
            WideRemainder = wide::remainder<W>(a: W, divisor: W) -> Result<W, Fault>;
            WideNegate = wide::negate<W>(a: W) -> Result<W, Fault>;
            WideAbs = wide::abs<W>(a: W) -> Result<W, Fault>;
            WideAnd = wide::and<W>(a: W, b: W) -> W;
            WideOr = wide::or<W>(a: W, b: W) -> W;
            WideXor = wide::xor<W>(a: W, b: W) -> W;
            WideNot = wide::not<W>(a: W) -> W;
            WideShiftLeft = wide::shift_left<W>(a: W, amount: i128) -> Result<W, Fault>;
            WideShiftRight = wide::shift_right<W>(a: W, amount: i128) -> Result<W, Fault>;
            ParseWide = wide::parse<W>(text: &str) -> Option<W>;
            WideFromInteger = wide::from_integer<W>(exact: Exact) -> W;
            WideCheckedFromInteger = wide::checked_from_integer<W>(exact: Exact) -> Result<W, Fault>;
            WideFromFloat = wide::from_float<W>(number: f64) -> W;
            WideCheckedFromFloat = wide::checked_from_float<W>(number: f64) -> Result<W, Fault>;
            WideToInteger = wide::to_integer<I>(exact: Exact) -> I;
            WideCheckedToInteger = wide::checked_to_integer<I>(exact: Exact) -> Result<I, Fault>;
            WideToFloat = wide::to_float<F>(exact: Exact) -> F;

            BigAdd = bigint::add(a: &BigInt, b: &BigInt) -> BigInt;
            BigSubtract = bigint::subtract(a: &BigInt, b: &BigInt) -> BigInt;
            BigMultiply = bigint::multiply(a: &BigInt, b: &BigInt) -> BigInt;
            BigDivide = bigint::divide(a: &BigInt, divisor: &BigInt) -> Quotient;
            BigRemainder = bigint::remainder(a: &BigInt, divisor: &BigInt) -> Quotient;
            BigNegate = bigint::negate(a: &BigInt) -> BigInt;
            BigPower = bigint::power(base: &BigInt, exponent: u32) -> BigInt;
            BigAnd = bigint::and(a: &BigInt, b: &BigInt) -> BigInt;
            BigOr = bigint::or(a: &BigInt, b: &BigInt) -> BigInt;
            BigXor = bigint::xor(a: &BigInt, b: &BigInt) -> BigInt;
            BigNot = bigint::not(a: &BigInt) -> BigInt;
            BigShiftLeft = bigint::shift_left(a: &BigInt, amount: i128, width: Width) -> BigInt;
            BigShiftRight = bigint::shift_right(a: &BigInt, amount: i128, width: Width) -> BigInt;
            BigFromInteger = bigint::from_integer(exact: i128) -> BigInt;
            BigFromFloat = bigint::from_float(number: f64) -> BigInt;
            BigCheckedFromFloat = bigint::checked_from_float(number: f64) -> Option<BigInt>;
            BigLowBits = bigint::low_bits(a: &BigInt) -> u64;
            BigToFloat = bigint::to_float(a: &BigInt) -> f64;
            BigHexadecimal = bigint::hexadecimal(a: &BigInt) -> String;
            BigProgression =
                bigint::progression(from: &BigInt, to: &BigInt, step: &BigInt) -> Vec<BigInt>;

            FloatEqual = float::equal<F>(a: F, b: F) -> bool;
            FloatNotEqual = float::not_equal<F>(a: F, b: F) -> bool;
            FloatLess = float::less<F>(a: F, b: F) -> bool;
            FloatLessOrEqual = float::less_or_equal<F>(a: F, b: F) -> bool;
            FloatGreater = float::greater<F>(a: F, b: F) -> bool;
            FloatGreaterOrEqual = float::greater_or_equal<F>(a: F, b: F) -> bool;
            FloatLeast = float::least<F>(a: F, b: F) -> F;
            FloatGreatest = float::greatest<F>(a: F, b: F) -> F;
            FloatDivide = float::divide<F>(a: F, divisor: F) -> F;
            FloatRemainder = float::remainder<F>(a: F, divisor: F) -> F;
            FloatFromFloat = float::from_float<F>(number: f64) -> F;
            Nan = float::nan<F>() -> F;
            ParseOrExplain = float::parse_or_explain<F>(text: &str) -> (Option<F>, String);
            FloatFloor = float::floor<F>(number: F) -> F;
            FloatCeil = float::ceil<F>(number: F) -> F;
            FloatRound = float::round<F>(number: F) -> F;
            Trunc = float::trunc<F>(number: F) -> F;
            Fract = float::fract<F>(number: F) -> F;
            FloatAbs = float::abs<F>(number: F) -> F;
            Signum = float::signum<F>(number: F) -> F;
            Sqrt = float::sqrt<F>(number: F) -> F;
            Exp = float::exp<F>(number: F) -> F;
            Exp2 = float::exp2<F>(number: F) -> F;
            Ln = float::ln<F>(number: F) -> F;
            Log2 = float::log2<F>(number: F) -> F;
            Log10 = float::log10<F>(number: F) -> F;
            Cbrt = float::cbrt<F>(number: F) -> F;
            Sin = float::sin<F>(number: F) -> F;
            Cos = float::cos<F>(number: F) -> F;
            Tan = float::tan<F>(number: F) -> F;
            Asin = float::asin<F>(number: F) -> F;
            Acos = float::acos<F>(number: F) -> F;
            Atan = float::atan<F>(number: F) -> F;
            Sinh = float::sinh<F>(number: F) -> F;
            Cosh = float::cosh<F>(number: F) -> F;
            Tanh = float::tanh<F>(number: F) -> F;
            Asinh = float::asinh<F>(number: F) -> F;
            Acosh = float::acosh<F>(number: F) -> F;
            Atanh = float::atanh<F>(number: F) -> F;
            Recip = float::recip<F>(number: F) -> F;
            ToDegrees = float::to_degrees<F>(number: F) -> F;
            ToRadians = float::to_radians<F>(number: F) -> F;
            IsNan = float::is_nan<F>(number: F) -> bool;
            IsInfinite = float::is_infinite<F>(number: F) -> bool;
            IsFinite = float::is_finite<F>(number: F) -> bool;
            Atan2 = float::atan2<F>(number: F, other: F) -> F;
            FloatLog = float::log<F>(number: F, base: F) -> F;
            Powf = float::powf<F>(number: F, exponent: F) -> F;
            Powi = float::powi<F>(number: F, exponent: i32) -> F;
            MulAdd = float::mul_add<F>(number: F, factor: F, term: F) -> F;

            DecimalAdd = decimal::add(a: Decimal, b: Decimal) -> Result<Decimal, Fault>;
            DecimalSubtract = decimal::subtract(a: Decimal, b: Decimal) -> Result<Decimal, Fault>;
            DecimalMultiply = decimal::multiply(a: Decimal, b: Decimal) -> Result<Decimal, Fault>;
            DecimalDivide = decimal::divide(a: Decimal, b: Decimal) -> Result<Decimal, Fault>;
            DecimalRemainder = decimal::remainder(a: Decimal, b: Decimal) -> Result<Decimal, Fault>;
            DecimalNegate = decimal::negate(a: Decimal) -> Result<Decimal, Fault>;
            DecimalAbs = decimal::abs(a: Decimal) -> Result<Decimal, Fault>;
            Round = decimal::round(number: Decimal, places: i64) -> Result<Decimal, Fault>;
            RoundEven = decimal::round_even(number: Decimal, places: i64) -> Result<Decimal, Fault>;
            Floor = decimal::floor(number: Decimal, places: i64) -> Result<Decimal, Fault>;
            Ceil = decimal::ceil(number: Decimal, places: i64) -> Result<Decimal, Fault>;
            FormatDecimal = decimal::format(number: Decimal, places: i64) -> Result<String, Fault>;
            FormatGrouped = decimal::format_grouped(
                number: Decimal, places: i64, mark: &str, point: &str
            ) -> Result<String, Fault>;
            ParseDecimal = decimal::parse(text: &str) -> Option<Decimal>;
            DecimalFromInteger = decimal::from_integer(whole: Exact) -> Result<Decimal, Fault>;
            DecimalFromFloat = decimal::from_float(number: f64) -> Result<Decimal, Fault>;
            DecimalToInteger = decimal::to_integer<I>(number: Decimal) -> Result<I, Fault>;
            DecimalToWide = decimal::to_wide<W>(number: Decimal) -> Result<W, Fault>;
            DecimalToFloat = decimal::to_float<F>(number: Decimal) -> F;

            Year = date::year(instant: DateTime) -> i64;
            Quarter = date::quarter(instant: DateTime) -> i64;
            Month = date::month(instant: DateTime) -> i64;
            Day = date::day(instant: DateTime) -> i64;
            DayOfYear = date::day_of_year(instant: DateTime) -> i64;
            Weekday = date::weekday(instant: DateTime) -> i64;
            Week = date::week(instant: DateTime) -> i64;
            Hour = date::hour(instant: DateTime) -> i64;
            Minute = date::minute(instant: DateTime) -> i64;
            Second = date::second(instant: DateTime) -> i64;
            StartOfDay = date::start_of_day(instant: DateTime) -> DateTime;
            StartOfMonth = date::start_of_month(instant: DateTime) -> DateTime;
            StartOfYear = date::start_of_year(instant: DateTime) -> DateTime;
            StartOfWeek = date::start_of_week(instant: DateTime) -> Result<DateTime, Fault>;
            Date = date::date(year: i64, month: i64, day: i64) -> Result<DateTime, Fault>;
            AddMonths = date::add_months(instant: DateTime, count: i64) -> Result<DateTime, Fault>;
            Later = date::later(instant: DateTime, by: Duration) -> Result<DateTime, Fault>;
            Earlier = date::earlier(instant: DateTime, by: Duration) -> Result<DateTime, Fault>;
            Since = date::since(end: DateTime, start: DateTime) -> Result<Duration, Fault>;
            FormatDate = date::format(instant: DateTime, pattern: &str) -> Result<String, Fault>;
            DurationAdd = date::add(a: Duration, b: Duration) -> Result<Duration, Fault>;
            DurationSubtract = date::subtract(a: Duration, b: Duration) -> Result<Duration, Fault>;
            DurationNegate = date::negate(a: Duration) -> Result<Duration, Fault>;
            DurationAbs = date::abs(a: Duration) -> Result<Duration, Fault>;
            Weeks = date::weeks(count: i64) -> Result<Duration, Fault>;
            InWeeks = date::in_weeks(length: Duration) -> i64;
            Days = date::days(count: i64) -> Result<Duration, Fault>;
            InDays = date::in_days(length: Duration) -> i64;
            Hours = date::hours(count: i64) -> Result<Duration, Fault>;
            InHours = date::in_hours(length: Duration) -> i64;
            Minutes = date::minutes(count: i64) -> Result<Duration, Fault>;
            InMinutes = date::in_minutes(length: Duration) -> i64;
            Seconds = date::seconds(count: i64) -> Result<Duration, Fault>;
            InSeconds = date::in_seconds(length: Duration) -> i64;

            Concatenate = text::concatenate(parts: Texts) -> String;
            ByteLength = text::length<I>(text: &str) -> I;
            CountCharacters = text::count_characters(text: &str) -> i64;
            Characters = text::characters(text: &str, start: i128, count: i128) -> String;
            BytesFrom = text::bytes_from(text: &str, start: i128, count: i128) -> String;
            BytesBetween = text::bytes_between(text: &str, start: u64, end: u64) -> String;
            Contains = text::contains(text: &str, part: &str) -> bool;
            StartsWith = text::starts_with(text: &str, start: &str) -> bool;
            EndsWith = text::ends_with(text: &str, end: &str) -> bool;
            JoinTexts = text::join(parts: &Vec<String>, separator: &str) -> String;
            Split = text::split(text: &str, separator: &str) -> Vec<String>;
            JoinList = text::join_list(parts: &List<String>, separator: &str) -> String;
            SplitToList = text::split_to_list(text: &str, separator: &str) -> List<String>;
            ToCharacters = text::to_characters(text: &str) -> List<char>;
            CodePoint = text::code_point(character: char) -> u32;
            Replace = text::replace(text: &str, from: &str, to: &str) -> String;
            Trim = text::trim(text: &str) -> String;
            Lowercase = text::lowercase(text: &str) -> String;
            Uppercase = text::uppercase(text: &str) -> String;
            ReverseText = text::reverse(text: &str) -> String;
            EncodeUtf8 = text::encode_utf8(text: &str) -> Vec<u8>;
            EncodeUtf16 = text::encode_utf16(text: &str) -> Vec<u16>;
            DecodeUtf8 = text::decode_utf8(bytes: &Vec<u8>) -> (bool, String);
            DecodeUtf16 = text::decode_utf16(units: &Vec<u16>) -> (bool, String);
            Hash = text::hash(text: &str, seed: u64) -> u64;
            ParseInstant = text::parse_instant(text: &str) -> Option<DateTime>;
            ParseDuration = text::parse_duration(text: &str) -> Option<Duration>;
            Show = text::show(value: Interned) -> String;
            Describe = text::describe(value: Interned) -> String;
            TextFromId = text::from_id(id: Bits, values: &Values) -> Result<String, Fault>;

            ShowFixed = convert::fixed(number: f64) -> String;
            LeadingInteger = convert::leading_integer<I>(text: &str) -> Result<I, Fault>;
            LeadingFloat = convert::leading_float<F>(text: &str) -> Result<F, Fault>;

            PatternMistake = patterns::mistake(pattern: &str) -> Option<String>;
            PatternIsFound = patterns::is_found(pattern: &str, text: &str) -> bool;
            PatternFirst = patterns::first(pattern: &str, text: &str) -> Option<String>;
            PatternAll = patterns::all(pattern: &str, text: &str) -> Vec<String>;
            IsFound = patterns::checked_is_found(text: &str, pattern: &str) -> Search<bool>;
            FindAll = patterns::checked_all(text: &str, pattern: &str) -> Search<Vec<String>>;
            Groups = patterns::checked_groups(text: &str, pattern: &str) -> Search<Vec<String>>;
            ReplaceAll =
                patterns::checked_replace(text: &str, pattern: &str, with: &str) -> Search<String>;

            ListToVector = list::to_vector(list: &List<T>) -> Vec<T>;
            ListFromVector = list::from_vector(vector: &Vec<T>) -> List<T>;
            First = list::first(list: &List<T>) -> Option<T>;
            Last = list::last(list: &List<T>) -> Option<T>;
            ListNth = list::nth(list: &List<T>, at: i64) -> Option<T>;
            Take = list::take(list: &List<T>, count: i64) -> List<T>;
            TakeFromEnd = list::take_from_end(list: &List<T>, count: i64) -> List<T>;
            Skip = list::skip(list: &List<T>, count: i64) -> List<T>;
            ReverseList = list::reverse(list: &List<T>) -> List<T>;
            SortList = list::sort(list: &List<T>, order: Order<T>) -> List<T>;
            Distinct = list::distinct(list: &List<T>, order: Order<T>) -> List<T>;
            ZipLists = list::zip(left: &List<T>, right: &List<U>) -> List<(T, U)>;
            Enumerate = list::enumerate(list: &List<T>) -> List<(i64, T)>;
            Flatten = list::flatten(lists: &List<List<T>>) -> List<T>;

            ListLength = collection::list_length(list: &List<T>) -> i64;
            Append = collection::append(front: &List<T>, back: &List<T>) -> List<T>;
            VectorLength = collection::length(vector: &Vec<T>) -> u64;
            Nth = collection::nth(vector: &Vec<T>, at: u64) -> Option<T>;
            Push = collection::push(vector: &mut Vec<T>, element: T) -> ();
            Pop = collection::pop(vector: &mut Vec<T>) -> Option<T>;
            Resize = collection::resize(vector: &mut Vec<T>, length: u64, filler: T) -> ();
            Truncate = collection::truncate(vector: &mut Vec<T>, length: u64) -> ();
            SwapNth = collection::swap_nth(vector: &mut Vec<T>, at: u64, value: &mut T) -> bool;
            ReverseVector = collection::reverse(vector: &mut Vec<T>) -> ();
            Sort = collection::sort(vector: &mut Vec<T>, order: Order<T>) -> ();
            SortByKeys =
                collection::sort_by_keys(vector: &mut Vec<T>, keys: &Vec<U>, order: Order<U>) -> ();
            Zip = collection::zip(left: &Vec<T>, right: &Vec<U>) -> Vec<(T, U)>;
            Unzip = collection::unzip(pairs: &Vec<(T, U)>) -> (Vec<T>, Vec<U>);
            SetSize = collection::set_size(set: &BTreeSet<T>) -> u64;
            SetContains = collection::set_contains(set: &BTreeSet<T>, element: &Key<T>) -> bool;
            SetInsert = collection::set_insert(set: &mut BTreeSet<T>, element: Key<T>) -> ();
            SetUnion = collection::set_union(a: &BTreeSet<T>, b: &BTreeSet<T>) -> BTreeSet<T>;
            SetIntersection =
                collection::set_intersection(a: &BTreeSet<T>, b: &BTreeSet<T>) -> BTreeSet<T>;
            SetDifference =
                collection::set_difference(a: &BTreeSet<T>, b: &BTreeSet<T>) -> BTreeSet<T>;
            MapSize = collection::map_size(map: &BTreeMap<T, U>) -> u64;
            MapGet = collection::map_get(map: &BTreeMap<T, U>, key: &Key<T>) -> Option<U>;
            MapContains = collection::map_contains(map: &BTreeMap<T, U>, key: &Key<T>) -> bool;
            MapNthValue = collection::map_nth_value(map: &BTreeMap<T, U>, at: u64) -> Option<U>;
            MapValues = collection::map_values(map: &BTreeMap<T, U>) -> Vec<U>;
            MapInsert =
                collection::map_insert(map: &mut BTreeMap<T, U>, key: Key<T>, value: U) -> ();
            MapRemove = collection::map_remove(map: &mut BTreeMap<T, U>, key: &Key<T>) -> Option<U>;
        }
    };
}

pub(crate) use builtins;
