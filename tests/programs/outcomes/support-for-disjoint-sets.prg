// Expect: proved
global
  addrSet live := {}
  addrSet dead := {}
procedure main()
begin
  assert intr(live, dead) = {};
end
invariant unmarked(a: addr): a in live -> a->marked = F
invariant marked(a: addr): a in dead -> a->marked = T
