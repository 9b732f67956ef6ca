//! This crate is only its build script, which compiles RocksDB in a fifth of the usual time.
