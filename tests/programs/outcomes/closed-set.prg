// Flags: --threads 2
// Expect: proved
global
  tidSet members
  cell c
  addr p
procedure main()
begin
  skip;
end
invariant few(i, j): i != j -> subseteq(members, {i, j, #})
invariant holder(i, j): i != j -> c.lockid in {i, j, #}
invariant holders(i, j): i != j -> subseteq(lockset(heap, getp(heap, p, null)), {i, j})
invariant first(i, j): i != j -> firstlocked(heap, getp(heap, p, null))->lockid in {i, j, #}
invariant anywhere(i, j, a: addr): i != j -> a->lockid in {i, j, #}
