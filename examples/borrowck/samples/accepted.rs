//! Functions that borrow-check.

pub fn push_after_last_use(mut names: Vec<String>) -> usize {
    let first = &names[0];
    let length = first.len();
    names.push(String::new());
    length
}

pub fn reborrow_in_loop(mut slice: &mut [u32]) {
    while let Some((head, tail)) = slice.split_first_mut() {
        *head += 1;
        slice = tail;
    }
}

pub fn declared_lifetimes<'a, 'b: 'a, 'c: 'b>(_: &'a u8, _: &'b u8, long: &'c u8) -> &'a u8 {
    long
}

pub fn borrow_two_fields(mut pair: (String, String)) {
    let (left, right) = (&mut pair.0, &mut pair.1);
    left.push_str(right);
}

pub fn assign_after_move(mut text: String, again: bool) -> String {
    if again {
        drop(text);
        text = String::new();
    }
    text
}

pub struct Guard<'a>(pub &'a mut u32);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        *self.0 += 1;
    }
}

pub fn write_after_guard_is_gone(mut count: u32) -> u32 {
    let guard = Guard(&mut count);
    drop(guard);
    count += 1;
    count
}
