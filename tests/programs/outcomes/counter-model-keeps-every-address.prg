// The assertion needs more, and its counter-model must keep `closed` for all cells.
// Expect: open
global
  addrSet region := {}
  addr p := null
procedure main()
begin
  assert p in region -> p->next = null;
end
invariant closed(a: addr): a in region -> (a->next in region /\ a->marked = T /\ a->next != a)
