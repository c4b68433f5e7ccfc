//! A results folder as a set of files that changes as one, on Linux, macOS and Windows.
//!
//! A [`Folder`] is held for writing, and takes [`NewFile`]s, whole or streamed. A [`Stored`] is open for reading. Both go
//! by the manifest, which lists each file of ours with its [`Part`] and checksum. `docs/store.md` has the protocol.

mod claim;
mod commit;
mod in_use;
mod lock;
mod manifest;
mod paths;
mod stems;
mod stored;

pub use claim::Folder;
pub use commit::{NewFile, StreamedFile};
pub use manifest::{EARLIER_RESULTS, Part, whole_folder};
pub use paths::within;
pub use stems::file_stems;
pub use stored::Stored;
