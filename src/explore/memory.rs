//! The meaning of the operations on heaps and paths.

use std::collections::BTreeMap;
use std::rc::Rc;

use smallvec::SmallVec;

use super::eval::{Eval, Evaluator, Stop, View};
use super::value::{Cell, Tid, Val};
use crate::system::state::Address;
use crate::system::{Expr, Op, VarId};

/// The value of a `mem` expression. `heap` itself is read in place.
enum Memory<'a, V> {
    Current(&'a V),
    Other(Rc<BTreeMap<Address, Cell>>),
}

type Walk = SmallVec<[Address; 16]>;

impl<V: View> Memory<'_, V> {
    fn read(&self, address: Address) -> Eval<Cell> {
        match self {
            Memory::Current(view) => view.cell(address),
            Memory::Other(cells) => (cells.get(&address).or(cells.get(&Address::NULL)))
                .copied()
                .ok_or(Stop::Unknown),
        }
    }

    /// The addresses reachable from `from`, in order.
    fn walk(&self, mut from: Address) -> Eval<Walk> {
        let mut walk = Walk::new();
        while !walk.contains(&from) {
            walk.push(from);
            from = self.read(from)?.next;
        }
        Ok(walk)
    }

    /// The path up to but without `to`, if that is reachable.
    fn path(&self, from: Address, to: Address) -> Eval<Option<Vec<Address>>> {
        let walk = self.walk(from)?;
        let end = walk.iter().position(|&address| address == to);
        Ok(end.map(|end| walk[..end].to_vec()))
    }

    /// The locked addresses of a path, each with its owner.
    fn locked(&self, path: &[Address]) -> Eval<Vec<(Address, Tid)>> {
        let owners = path.iter().map(|&at| Ok((at, self.read(at)?.lock)));
        let mut owners = owners.collect::<Eval<Vec<_>>>()?;
        owners.retain(|&(_, owner)| owner != Tid::NONE);
        Ok(owners)
    }
}

impl<V: View> Evaluator<V> {
    fn memory(&self, expr: &Expr) -> Eval<Memory<'_, V>> {
        match expr {
            Expr::Global(VarId::HEAP) => Ok(Memory::Current(&self.0)),
            _ => self.cells(expr).map(Memory::Other),
        }
    }

    fn cells(&self, expr: &Expr) -> Eval<Rc<BTreeMap<Address, Cell>>> {
        match self.value(expr)? {
            Val::Heap(cells) => Ok(cells),
            _ => Err(Stop::Unknown),
        }
    }

    /// `addr2set` of these arguments, in the order of the list.
    pub fn reachable(&self, arguments: &[Expr]) -> Eval<Walk> {
        match arguments {
            [heap, from] => self.memory(heap)?.walk(self.address(from)?),
            _ => Err(Stop::Unknown),
        }
    }

    #[inline(never)]
    pub fn heap_predicate(&self, op: Op, arguments: &[Expr]) -> Eval<bool> {
        match (op, arguments) {
            (Op::OrderList, [heap, from, to]) => {
                let heap = self.memory(heap)?;
                let (mut at, to) = (self.address(from)?, self.address(to)?);
                // Data cannot rise all the way round a cycle, so this ends.
                while at != to {
                    let cell = heap.read(at)?;
                    if cell.data >= heap.read(cell.next)?.data {
                        return Ok(false);
                    }
                    at = cell.next;
                }
                Ok(true)
            }
            (Op::Reach, [heap, from, to, path]) => {
                let found = (self.memory(heap)?).path(self.address(from)?, self.address(to)?)?;
                Ok(found.as_ref() == Some(&*self.path(path)?))
            }
            (Op::Append, [first, second, whole]) => {
                let (first, second) = (self.path(first)?, self.path(second)?);
                Ok(first.iter().chain(&*second).eq(&*self.path(whole)?))
            }
            _ => Err(Stop::Unknown),
        }
    }

    #[inline(never)]
    pub fn heap_function(&self, op: Op, arguments: &[Expr]) -> Eval<Val> {
        Ok(match (op, arguments) {
            (Op::Read, [heap, at]) => Val::Cell(self.memory(heap)?.read(self.address(at)?)?),
            (Op::Update, [heap, at, cell]) => {
                let (cells, written) = (self.cells(heap)?, (self.address(at)?, self.cell(cell)?));
                let error = *cells.get(&Address::NULL).ok_or(Stop::Unknown)?;
                let mut cells = Rc::unwrap_or_clone(cells);
                cells.extend([written]);
                Val::heap(error, cells)
            }
            (Op::AddrToSet, _) => Val::set(self.reachable(arguments)?.into_iter().map(Val::Addr)),
            (Op::SetToElem, [heap, set]) => {
                let (heap, set) = (self.memory(heap)?, self.members(set)?);
                let data = set.iter().map(|member| match member {
                    Val::Addr(address) => Ok(Val::Elem(heap.read(*address)?.data)),
                    _ => Err(Stop::Unknown),
                });
                Val::set(data.collect::<Eval<Vec<_>>>()?)
            }
            (Op::GetPath, [heap, from, to]) => {
                let found = (self.memory(heap)?).path(self.address(from)?, self.address(to)?)?;
                Val::Path(Rc::new(found.unwrap_or_default()))
            }
            (Op::PathToSet, [path]) => Val::set(self.path(path)?.iter().copied().map(Val::Addr)),
            (Op::SinglePath, [address]) => Val::Path(Rc::new(vec![self.address(address)?])),
            (Op::FirstLocked | Op::LastLocked | Op::LockSet, [heap, path]) => {
                let locked = self.memory(heap)?.locked(&self.path(path)?)?;
                let found = match op {
                    Op::FirstLocked => locked.first(),
                    Op::LastLocked => locked.last(),
                    _ => return Ok(Val::set(locked.iter().map(|it| Val::Thread(it.1)))),
                };
                Val::Addr(found.map_or(Address::NULL, |it| it.0))
            }
            _ => return Err(Stop::Unknown),
        })
    }
}
