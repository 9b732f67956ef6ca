//! Filling, checking and joining stores.
