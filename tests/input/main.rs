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
mod proteomics;
mod public_data;
mod sample_files;
mod sheets;
mod study_file;
mod support;
mod workbooks;
