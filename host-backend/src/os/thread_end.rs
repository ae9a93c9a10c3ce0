//! Learning that a thread ends.
//!
//! It takes a key of POSIX: `pthread_exit` in the main thread drops no `thread_local!`.

use std::sync::Arc;

/// Wants to know when certain threads end.
pub(crate) trait Watcher: 'static {
    /// Called on the thread that ends.
    fn thread_ends(&self);
}

/// Has `watcher` told when this thread ends, if it is still there. True if that was not yet so.
#[cfg(all(unix, not(miri)))]
pub(crate) fn watch_this_thread(watcher: &Arc<impl Watcher>) -> bool {
    use std::ffi::c_void;
    use std::sync::Weak;

    use once_cell::race::OnceBox;

    type Watchers = Vec<Weak<dyn Watcher>>;

    unsafe extern "C" fn tell(watchers: *mut c_void) {
        // SAFETY: the key's value is a box from below, and the system has taken it from the key.
        let watchers = unsafe { Box::from_raw(watchers.cast::<Watchers>()) };
        watchers.iter().filter_map(Weak::upgrade).for_each(|watcher| watcher.thread_ends());
    }

    static KEY: OnceBox<Option<libc::pthread_key_t>> = OnceBox::new();
    let create = || {
        let mut key = 0;
        // SAFETY: the key is valid for writing.
        Box::new((unsafe { libc::pthread_key_create(&mut key, Some(tell)) } == 0).then_some(key))
    };
    let Some(key) = *KEY.get_or_init(create) else { return false };
    // SAFETY: the key's value is null or a box of this thread's, to which nothing else refers.
    let watchers = unsafe {
        let mut watchers = libc::pthread_getspecific(key).cast::<Watchers>();
        if watchers.is_null() {
            watchers = Box::into_raw(Box::default());
            if libc::pthread_setspecific(key, watchers.cast()) != 0 {
                drop(Box::from_raw(watchers));
                return false;
            }
        }
        &mut *watchers
    };
    let is_new = !watchers.iter().any(|old| std::ptr::addr_eq(old.as_ptr(), Arc::as_ptr(watcher)));
    if is_new {
        watchers.retain(|old| old.strong_count() > 0);
        watchers.push(Arc::downgrade(watcher) as Weak<_>);
    }
    is_new
}

#[cfg(not(all(unix, not(miri))))]
pub(crate) fn watch_this_thread(_: &Arc<impl Watcher>) -> bool {
    false
}
