//! Files as people save them, read through `cophase check` and `cophase init`.

mod conditions;
mod described;
mod design_sheet;
mod dialects;
mod exports;
mod headers;
mod init;
mod layouts;
mod limits;
mod made;
mod names;
mod plates;
mod pooling;
mod preparation;
mod properties;
mod proteomics;
mod public_data;
mod random_designs;
mod released_headers;
mod roles;
mod sample_files;
mod sheets;
mod study_file;
mod support;
mod workbooks;
