//! What a thread keeps from one batch to the next.

use std::sync::{Mutex, MutexGuard, PoisonError};

pub struct PerThread<T>(Vec<Mutex<T>>);

impl<T> PerThread<T> {
    pub fn new(make: impl Fn() -> T) -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Mutex::new(make())).collect())
    }

    pub fn take_all(&mut self) -> Vec<T> {
        self.0.drain(..).map(|own| own.into_inner().unwrap_or_else(PoisonError::into_inner)).collect()
    }

    pub fn own(&self) -> MutexGuard<'_, T> {
        let thread = rayon::current_thread_index().unwrap_or(0);
        self.0[thread % self.0.len()].lock().unwrap_or_else(PoisonError::into_inner)
    }
}
