// No heap with finitely many marks satisfies `all`, but one with every cell marked does.
// Expect: false
global
  int x := 0
procedure main()
begin
  x := x + 1;
end
invariant all(a: addr): a->marked = T /\ x = 0
