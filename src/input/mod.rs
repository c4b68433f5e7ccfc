//! Bytes to a table: encodings, separators, workbooks and sample times.
