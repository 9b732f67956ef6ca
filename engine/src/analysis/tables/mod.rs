//! Results in rows and columns, for every front end. It uses `stats` and `model`.

mod classes;
mod fit_columns;
mod open_table;
mod series;
mod table;

pub use classes::{ClassRow, Classes};
pub use fit_columns::{FitColumn, FitColumns};
pub use open_table::{OpenRow, OpenTable};
pub use series::{Cell, SeriesColumns, SeriesRow, rows_by_h3};
pub use table::{Table, TableRow};
