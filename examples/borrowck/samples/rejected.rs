//! Functions that do not borrow-check.

pub fn push_while_borrowed(mut names: Vec<String>) -> usize {
    let first = &names[0];
    names.push(String::new());
    first.len()
}

pub fn return_local() -> &'static u32 {
    let local = 1;
    &local
}

pub fn borrow_again_in_loop(value: &mut u32) -> usize {
    let mut all = Vec::new();
    for _ in 0..2 {
        all.push(&mut *value);
    }
    all.len()
}

pub fn use_after_conditional_move(text: String, discard: bool) -> usize {
    if discard {
        drop(text);
    }
    text.len()
}

pub fn undeclared_lifetimes<'a, 'b>(_: &'a u8, other: &'b u8) -> &'a u8 {
    other
}

pub struct Guard<'a>(pub &'a mut u32);

impl Drop for Guard<'_> {
    fn drop(&mut self) {}
}

pub fn write_before_guard_is_dropped(mut count: u32) {
    let _guard = Guard(&mut count);
    count += 1;
}
