//! Finding columns by the dotted names that JSON would give them.

use parquet::basic::{ConvertedType, LogicalType, Repetition, Type as Physical};
use parquet::schema::types::{SchemaDescriptor, Type};

/// A column of values.
pub struct Leaf {
    pub number: usize,
    /// Without the levels that only wrap the elements of a list, or the entries of a map.
    path: String,
    pub is_in_list: bool,
    is_binary: bool,
    is_string: bool,
    is_key: bool,
}

impl Leaf {
    /// Whether it is the `field` itself, and holds strings or plain binary.
    pub fn is(&self, field: &str) -> bool {
        self.is_binary && !self.is_key && self.path == field
    }

    /// Whether it is that, or holds strings somewhere under the `field`.
    pub fn is_under(&self, field: &str) -> bool {
        let is_below = self.path.strip_prefix(field).is_some_and(|rest| rest.starts_with('.'));
        self.is(field) || (is_below && self.is_string && !self.is_key)
    }
}

/// All columns, in their order.
pub fn leaves(schema: &SchemaDescriptor) -> Vec<Leaf> {
    let mut leaves = Vec::new();
    for field in schema.root_schema().get_fields() {
        add_leaves(schema, field, field.name(), false, &mut leaves);
    }
    leaves
}

fn add_leaves(schema: &SchemaDescriptor, node: &Type, path: &str, is_key: bool, leaves: &mut Vec<Leaf>) {
    if node.is_primitive() {
        let column = schema.column(leaves.len());
        let is_binary = column.physical_type() == Physical::BYTE_ARRAY;
        let is_text =
            matches!(column.converted_type(), ConvertedType::UTF8 | ConvertedType::ENUM | ConvertedType::JSON);
        let is_in_list = column.max_rep_level() > 0;
        leaves.push(Leaf {
            number: leaves.len(),
            path: path.into(),
            is_in_list,
            is_binary,
            is_string: is_binary && is_text,
            is_key,
        });
        return;
    }
    let kind = node.get_basic_info().converted_type();
    match node.get_fields() {
        [wrapper] if kind == ConvertedType::LIST => add_leaves(schema, element(node, wrapper), path, is_key, leaves),
        [entry] if matches!(kind, ConvertedType::MAP | ConvertedType::MAP_KEY_VALUE) && is_repeated_group(entry) => {
            for (number, part) in entry.get_fields().iter().enumerate() {
                add_leaves(schema, part, path, is_key || number == 0, leaves);
            }
        }
        fields => {
            for field in fields {
                add_leaves(schema, field, &format!("{path}.{}", field.name()), is_key, leaves);
            }
        }
    }
}

fn is_repeated_group(node: &Type) -> bool {
    node.is_group() && node.get_basic_info().repetition() == Repetition::REPEATED
}

/// The element of a `list` lies within a `wrapper`. Old writers left that level out, and the format's specification
/// says how their lists are told.
fn element<'a>(list: &Type, wrapper: &'a Type) -> &'a Type {
    let is_old = wrapper.name() == "array" || wrapper.name() == format!("{}_tuple", list.name());
    match wrapper {
        Type::GroupType { fields, .. } if fields.len() == 1 && !is_old => &fields[0],
        _ => wrapper,
    }
}

/// The name of a field whose logical type is newer than the library, which can read its values but not write it.
pub fn with_unknown_type(node: &Type) -> Option<&str> {
    if matches!(node.get_basic_info().logical_type_ref(), Some(LogicalType::_Unknown { .. })) {
        return Some(node.name());
    }
    if node.is_primitive() { None } else { node.get_fields().iter().find_map(|field| with_unknown_type(field)) }
}
