//! Files as people save them, read through `cophase check` and `cophase init`.

mod conditions;
mod dialects;
mod headers;
mod init;
mod layouts;
mod limits;
mod names;
mod preparation;
mod properties;
mod public_data;
mod study_file;
mod support;
mod workbooks;
