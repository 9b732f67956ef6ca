//! Kernel variants side by side.
