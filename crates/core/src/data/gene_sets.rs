//! Gene sets as a user gave them, before they are looked up in a study.

#[derive(Clone, Debug, Default)]
pub struct SetCollection {
    /// What messages call the collection.
    pub source: String,
    pub sets: Vec<ListedSet>,
    /// The distinct gene names, in the order of first appearance.
    pub names: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct ListedSet {
    pub name: String,
    pub description: String,
    /// Indices into [`SetCollection::names`].
    pub members: Vec<u32>,
}
