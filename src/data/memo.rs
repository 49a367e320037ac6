//! Costly values derived from a connectome, kept with it so that every fold and model shares them.

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

use crate::Result;

/// Beyond so many values the oldest is forgotten, so that a sweep over options cannot fill the memory.
const CAPACITY: usize = 4;

/// Values of any type, by key. Their computations run behind a lock, so they must not use the thread pool.
#[derive(Debug, Default)]
pub(crate) struct Memo(Mutex<Vec<Arc<dyn Any + Send + Sync>>>);

struct Slot<K, T> {
    key: K,
    value: Mutex<Option<T>>,
}

impl Memo {
    /// The value for `key`, computed unless it is known. A failure is not remembered.
    pub fn get<K, T>(&self, key: &K, compute: impl FnOnce() -> Result<T>) -> Result<T>
    where
        K: PartialEq + Clone + Send + Sync + 'static,
        T: Clone + Send + 'static,
    {
        let slot = self.slot::<K, T>(key);
        let mut value = slot.value.lock().unwrap_or_else(PoisonError::into_inner);
        match &*value {
            Some(known) => Ok(known.clone()),
            None => Ok(value.insert(compute()?).clone()),
        }
    }

    /// Computes the value unless it is known or another thread is at it. Threads that need the same
    /// connectomes share the work this way, where [`Memo::get`] would make them wait for each other in turn.
    pub fn prepare<K, T>(&self, key: &K, compute: impl FnOnce() -> Result<T>) -> Result<()>
    where
        K: PartialEq + Clone + Send + Sync + 'static,
        T: Send + 'static,
    {
        let slot = self.slot::<K, T>(key);
        if let Ok(mut value) = slot.value.try_lock()
            && value.is_none()
        {
            *value = Some(compute()?);
        }
        Ok(())
    }

    fn slot<K: PartialEq + Clone + Send + Sync + 'static, T: Send + 'static>(
        &self,
        key: &K,
    ) -> Arc<Slot<K, T>> {
        let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut typed = slots.iter().filter_map(|slot| Arc::clone(slot).downcast::<Slot<K, T>>().ok());
        if let Some(slot) = typed.find(|slot| slot.key == *key) {
            return slot;
        }
        if slots.len() == CAPACITY {
            slots.remove(0);
        }
        let slot = Arc::new(Slot { key: key.clone(), value: Mutex::new(None) });
        slots.push(slot.clone());
        slot
    }
}
