//! The values of a user's template, which notice a name that they lack.
//!
//! MiniJinja lets such a name pass through a filter or an `if`, and a misspelt one would then print nothing.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use minijinja::Value;
use minijinja::value::{Enumerator, Object};

/// The names that a template has asked for in vain, such as `letter.bonsu`.
#[derive(Clone, Debug, Default)]
pub struct UnknownNames(Arc<Mutex<BTreeSet<String>>>);

impl UnknownNames {
    /// A map of `values`. `prefix` goes before a name that it lacks.
    pub fn watch(&self, prefix: &'static str, values: Value) -> Value {
        Value::from_object(Watched { prefix, values, unknown: self.clone() })
    }

    pub fn take(&self) -> BTreeSet<String> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

#[derive(Debug)]
struct Watched {
    prefix: &'static str,
    values: Value,
    unknown: UnknownNames,
}

impl Object for Watched {
    fn get_value(self: &Arc<Self>, name: &Value) -> Option<Value> {
        let value = self.values.as_object()?.get_value(name);
        if value.is_none() {
            self.unknown.0.lock().unwrap_or_else(PoisonError::into_inner).insert(format!("{}{name}", self.prefix));
        }
        value
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        self.values.as_object().map_or(Enumerator::Empty, |values| values.enumerate())
    }

    /// A map with no value in it is as good as absent.
    fn is_true(self: &Arc<Self>) -> bool {
        self.values
            .as_object()
            .and_then(|values| values.try_iter_pairs())
            .is_some_and(|mut pairs| pairs.any(|(_, value)| !value.is_none()))
    }
}
