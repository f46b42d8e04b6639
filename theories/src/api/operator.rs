//! The operators that terms are built from.

/// An operator for [`Solver::apply`](crate::Solver::apply).
///
/// Those that SMT-LIB has mean what they mean there, and take as many arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// Negation.
    Not,
    /// The conjunction of any number of formulas.
    And,
    /// The disjunction of any number of formulas.
    Or,
    /// An odd number of the formulas hold.
    Xor,
    /// The last formula follows from the others.
    Implies,
    /// All arguments are equal.
    Equal,
    /// No two arguments are equal.
    Distinct,
    /// `(condition, then, otherwise)`.
    Ite,

    /// A sum of integers.
    Add,
    /// The first integer minus the others; of one integer, its negation.
    Subtract,
    /// A product in which all factors but one are constant.
    Multiply,
    /// Euclidean division by a constant. By zero it is an unknown function of the dividend.
    Divide,
    /// The remainder of [`Operator::Divide`].
    Modulo,
    /// The absolute value.
    Abs,
    /// A chain of `<` on integers or on elements.
    Less,
    /// A chain of `<=` on integers or on elements.
    AtMost,
    /// A chain of `>` on integers or on elements.
    Greater,
    /// A chain of `>=` on integers or on elements.
    AtLeast,

    /// `(array, index)`.
    Select,
    /// `(array, index, value)`.
    Store,

    /// The set of one member.
    Singleton,
    /// `(member, ..., set)`: the set with these members added.
    Insert,
    /// The union of sets.
    Union,
    /// The intersection of sets.
    Intersection,
    /// The first set without the members of the others.
    Difference,
    /// `(member, set)`.
    Member,
    /// `(part, whole)`.
    Subset,
    /// The set has no member.
    IsEmpty,

    /// The address at which lists end.
    Null,
    /// The thread id that is no thread.
    Nobody,
    /// The least element.
    Lowest,
    /// The greatest element.
    Highest,
    /// The cell that every heap holds at null: unlocked, and with null as its successor.
    ErrorCell,
    /// `(data, next, lock, marked)`: the cell with these fields.
    Cell,
    /// The element in a cell.
    Data,
    /// The address in a cell.
    Next,
    /// The thread that has locked a cell, or nobody.
    Lock,
    /// Whether a cell is marked.
    Marked,
    /// `(heap, address)`: the cell there.
    Read,
    /// `(heap, address, cell)`: the heap with that cell there. At null it changes nothing.
    Update,
    /// `(heap, address)`: the set of addresses reachable in zero or more steps.
    Reachable,
    /// `(heap, addresses)`: the set of the elements in these cells.
    Elements,
    /// `(heap, from, to)`: `to` is reachable, and data rises strictly on the way, ends included.
    Ordered,
    /// The empty path.
    Epsilon,
    /// The path of one address.
    SinglePath,
    /// `(heap, from, to)`: the path up to but without `to`; empty if that is not reachable.
    GetPath,
    /// `(heap, from, to, path)`: `to` is reachable, and the path is [`Operator::GetPath`].
    Reach,
    /// `(p, q, r)`: the path `r` is `p` followed by `q`.
    Append,
    /// The set of the addresses on a path.
    PathSet,
    /// `(heap, path)`: the first address whose cell is locked, or else null.
    FirstLocked,
    /// `(heap, path)`: the last address whose cell is locked, or else null.
    LastLocked,
    /// `(heap, path)`: the set of the threads that hold a lock on the path.
    LockSet,

    /// The number of members of a set.
    Cardinality,
}

impl Operator {
    /// The arguments that it takes, in words.
    pub(super) fn expects(self) -> &'static str {
        use Operator::*;
        match self {
            Not => "one Bool",
            And | Or => "arguments of sort Bool",
            Xor | Implies => "two or more of sort Bool",
            Equal | Distinct => "two or more arguments of one sort",
            Ite => "a Bool and two arguments of one sort",
            Add | Subtract | Multiply => "one or more of sort Int",
            Divide => "two or more of sort Int",
            Modulo => "two of sort Int",
            Abs => "one Int",
            Less | AtMost | Greater | AtLeast => "two or more of one ordered sort",
            Select => "an array and an index",
            Store => "an array, an index and a value",
            Singleton => "one member",
            Insert => "members and then a set of their sort",
            Union | Intersection | Difference => "two or more sets of one sort",
            Member => "a member and a set of its sort",
            Subset => "two sets of one sort",
            IsEmpty | Cardinality => "one set",
            Null | Nobody | Lowest | Highest | ErrorCell | Epsilon => "no arguments",
            Cell => "an element, an address, a thread and a Bool",
            Data | Next | Lock | Marked => "one cell",
            Read | Reachable => "a heap and an address",
            Update => "a heap, an address and a cell",
            Elements => "a heap and a set of addresses",
            Ordered | GetPath => "a heap and two addresses",
            SinglePath => "one address",
            Reach => "a heap, two addresses and a path",
            Append => "three paths",
            PathSet => "one path",
            FirstLocked | LastLocked | LockSet => "a heap and a path",
        }
    }
}
