// `closed` is needed where the list would leave the set.
// Expect: proved
global
  addr head := null
  addrSet r := {null}
procedure main()
begin
  assert subseteq(addr2set(heap, head), r);
end
invariant h: head in r
invariant closed(a: addr): a in r -> a->next in r
