//! The debug information: places, and the names and types of variables. What is missing or broken is left out.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::text::index::Index;
use crate::text::unescaped;

/// Chains of scopes, calls and types are followed this far.
const MAX_DEPTH: usize = 64;
/// How many nodes the description of one type may visit.
const MAX_TYPE_NODES: usize = 2_000;

/// An index into [`Program::sites`](crate::Program::sites).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SiteId(pub u32);

/// A place in the source, or without debug information in the IR.
#[derive(Clone, Debug)]
pub struct Site {
    /// The file, as the compiler was given it.
    pub file: Arc<str>,
    /// The folder in which the compiler ran.
    pub folder: Arc<str>,
    /// From 1; 0 where the optimiser has lost it.
    pub line: u32,
    /// From 1; 0 if unknown.
    pub column: u32,
    /// The function in whose text it is.
    pub function: Arc<str>,
    /// The call that the optimiser has replaced by that function's body.
    pub inlined_at: Option<SiteId>,
}

/// A type as the source has it.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum SourceType {
    /// A number, a character or an enum.
    Integer {
        /// Its size.
        bytes: u64,
        /// Whether it is in two's complement.
        is_signed: bool,
    },
    /// One byte that is 0 or 1.
    Boolean,
    /// An array.
    Array {
        /// How many elements it has.
        count: u64,
        /// The bytes from one to the next.
        stride: u64,
        /// Their type.
        element: Box<SourceType>,
    },
    /// The fields that are no bit-fields, each with its name and offset.
    Struct(Vec<(String, u64, SourceType)>),
    /// Anything else.
    #[default]
    Other,
}

impl SourceType {
    /// Whether the `length` bytes from `offset` on are one signed integer of 32 bits or more.
    pub fn is_wide_signed_at(&self, offset: u64, length: u64) -> bool {
        match self {
            SourceType::Integer { bytes, is_signed } => {
                *is_signed && *bytes >= 4 && (offset, length) == (0, *bytes)
            }
            SourceType::Array { stride, element, .. } => {
                offset.checked_rem(*stride).is_some_and(|inside| element.is_wide_signed_at(inside, length))
            }
            SourceType::Struct(fields) => fields
                .iter()
                .any(|(_, start, ty)| *start <= offset && ty.is_wide_signed_at(offset - start, length)),
            SourceType::Boolean | SourceType::Other => false,
        }
    }

    /// Whether it is a signed integer of 32 bits or more, or has one in it.
    pub fn has_wide_signed(&self) -> bool {
        match self {
            SourceType::Integer { bytes, .. } => self.is_wide_signed_at(0, *bytes),
            SourceType::Array { element, .. } => element.has_wide_signed(),
            SourceType::Struct(fields) => fields.iter().any(|(.., ty)| ty.has_wide_signed()),
            SourceType::Boolean | SourceType::Other => false,
        }
    }
}

/// The text of a node, such as `!DIFile(filename: "a.c", directory: "/")`.
#[derive(Clone, Copy)]
struct Node<'a>(&'a str);

impl<'a> Node<'a> {
    fn field(self, name: &str) -> Option<&'a str> {
        let inside = self.0.split_once('(')?.1.trim_end().strip_suffix(')')?;
        let mut is_quoted = false;
        let mut fields = inside.split(|next| {
            is_quoted ^= next == '"';
            next == ',' && !is_quoted
        });
        fields.find_map(|field| field.trim_start().strip_prefix(name)?.strip_prefix(": "))
    }

    fn number(self, name: &str) -> Option<u64> {
        self.field(name)?.parse().ok()
    }

    fn text(self, name: &str) -> Option<String> {
        Some(String::from_utf8_lossy(&unescaped(self.field(name)?.trim_matches('"'))).into_owned())
    }

    fn link(self, name: &str) -> Option<u32> {
        self.field(name)?.strip_prefix('!')?.parse().ok()
    }
}

pub struct Debug<'a> {
    index: &'a Index<'a>,
    sites: FxHashMap<u32, SiteId>,
    /// The file, the folder and the function of each scope.
    scopes: FxHashMap<u32, [Arc<str>; 3]>,
}

impl<'a> Debug<'a> {
    pub fn new(index: &'a Index<'a>) -> Debug<'a> {
        Debug { index, sites: FxHashMap::default(), scopes: FxHashMap::default() }
    }

    fn node(&self, id: u32) -> Option<Node<'a>> {
        self.index.metadata.get(&id).copied().map(Node)
    }

    fn follow(&self, node: Node, name: &str) -> Option<Node<'a>> {
        self.node(node.link(name)?)
    }

    /// The nodes of a list such as `!{!1, null}`.
    fn list(&self, node: Option<Node>) -> Vec<Option<Node<'a>>> {
        let items = node.map_or("", |node| node.0).trim_start_matches("!{").trim_end_matches('}').split(", ");
        items.map(|item| self.node(item.strip_prefix('!')?.parse().ok()?)).collect()
    }

    /// The site of a `DILocation` or a `DISubprogram`, which is added to `sites` if it is new.
    pub fn site(&mut self, id: u32, sites: &mut Vec<Site>) -> Option<SiteId> {
        self.nested_site(id, sites, 0)
    }

    fn nested_site(&mut self, id: u32, sites: &mut Vec<Site>, depth: usize) -> Option<SiteId> {
        if let Some(site) = self.sites.get(&id) {
            return Some(*site);
        }
        let node = self.node(id).filter(|_| depth < MAX_DEPTH)?;
        let scope = if node.0.contains("!DILocation(") { node.link("scope")? } else { id };
        let [file, folder, function] = self.scope(scope)?;
        let inlined_at = node.link("inlinedAt").and_then(|call| self.nested_site(call, sites, depth + 1));
        let number = |name| node.number(name).unwrap_or(0) as u32;
        sites.push(Site {
            file,
            folder,
            line: number("line"),
            column: number("column"),
            function,
            inlined_at,
        });
        let site = SiteId(sites.len() as u32 - 1);
        self.sites.insert(id, site);
        Some(site)
    }

    fn scope(&mut self, id: u32) -> Option<[Arc<str>; 3]> {
        if !self.scopes.contains_key(&id) {
            let scope = self.node(id)?;
            let file = self.follow(scope, "file")?;
            let mut outwards =
                std::iter::successors(Some(scope), |inner| self.follow(*inner, "scope")).take(MAX_DEPTH);
            let function = outwards.find(|scope| scope.0.contains("!DISubprogram("))?.text("name")?;
            // The arguments of a generic function are longer than they are helpful.
            let function = function.split('<').next().unwrap_or_default().to_owned();
            let parts = [file.text("filename")?, file.text("directory").unwrap_or_default(), function];
            self.scopes.insert(id, parts.map(Arc::from));
        }
        self.scopes.get(&id).cloned()
    }

    /// The name and type of a local variable, or of the global of a `DIGlobalVariableExpression`.
    pub fn variable(&self, id: u32) -> Option<(String, SourceType)> {
        let node = self.node(id)?;
        let variable = self.follow(node, "var").unwrap_or(node);
        Some((variable.text("name")?, self.described(self.follow(variable, "type"))))
    }

    /// Which parameter of the `DISubprogram` `function` a variable is, from 0.
    pub fn parameter_number(&self, variable: u32, function: u32) -> Option<usize> {
        let node = self.node(variable).filter(|node| node.link("scope") == Some(function))?;
        (node.number("arg")? as usize).checked_sub(1)
    }

    /// The result of a `DISubprogram`.
    pub fn result_type(&self, id: u32) -> Option<SourceType> {
        let signature = self.follow(self.node(id)?, "type")?;
        Some(self.described(*self.list(self.follow(signature, "types")).first()?))
    }

    fn described(&self, ty: Option<Node>) -> SourceType {
        let mut nodes_left = MAX_TYPE_NODES;
        ty.and_then(|ty| self.sized_type(ty, 0, &mut nodes_left)).map(|(ty, _)| ty).unwrap_or_default()
    }

    fn sized_type(&self, node: Node, depth: usize, nodes_left: &mut usize) -> Option<(SourceType, u64)> {
        *nodes_left = nodes_left.checked_sub(1).filter(|_| depth < MAX_DEPTH)?;
        let bytes = node.number("size").unwrap_or(0) / 8;
        let mut base = |node: Node| self.sized_type(self.follow(node, "baseType")?, depth + 1, nodes_left);
        let elements = || self.list(self.follow(node, "elements")).into_iter().flatten();
        let ty = match node.field("encoding").or(node.field("tag"))? {
            "DW_ATE_boolean" => SourceType::Boolean,
            "DW_ATE_signed" | "DW_ATE_signed_char" => SourceType::Integer { bytes, is_signed: true },
            "DW_ATE_unsigned" | "DW_ATE_unsigned_char" | "DW_ATE_UTF" => {
                SourceType::Integer { bytes, is_signed: false }
            }
            "DW_TAG_typedef" | "DW_TAG_const_type" | "DW_TAG_volatile_type" | "DW_TAG_atomic_type" => {
                return base(node);
            }
            "DW_TAG_enumeration_type" => return base(node),
            "DW_TAG_array_type" => {
                let (mut ty, mut stride) = base(node)?;
                for range in elements().rev() {
                    let count = range.number("count")?;
                    ty = SourceType::Array { count, stride, element: Box::new(ty) };
                    stride = stride.checked_mul(count)?;
                }
                ty
            }
            "DW_TAG_structure_type" => {
                let is_plain = |member: &Node| {
                    member.field("tag") == Some("DW_TAG_member") && !member.0.contains("DIFlagBitField")
                };
                let field = |member: Node| {
                    Some((member.text("name")?, member.number("offset").unwrap_or(0) / 8, base(member)?.0))
                };
                SourceType::Struct(elements().filter(is_plain).filter_map(field).collect())
            }
            _ => SourceType::Other,
        };
        Some((ty, bytes))
    }
}
