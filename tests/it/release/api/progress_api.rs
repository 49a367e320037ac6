//! What the release has in `connectolab::progress`.

use super::*;

calls! {
    <Task<'_>>::step => (this: &Task<'_>) -> Result<()>;
}

constants! {
    any::<&Observer>() => &(dyn Fn(Event<'_>) + Send + Sync);
}

closed_enums! {
    Event { Started { task: u64, label: &str, total: u64 }, Advanced { task: u64, done: u64 }, Finished {
        task: u64 }, Note { 0: &str } }
}

implements! {
    Event<'static> => [Plain + Copy + PartialEq];
    Task<'static> => [Debug + Send + Sync];
}
