// Expect: proved
global
  addr head := null
  addrSet r := {}
  tidSet owners := {}
procedure main()
begin
  assert subseteq(path2set(getp(heap, head, null)), r) -> firstlocked(heap, getp(heap, head, null)) = null;
  assert subseteq(path2set(getp(heap, head, null)), r) -> lockset(heap, getp(heap, head, null)) = {};
end
invariant unl(a: addr): a in r -> a->lockid = #
