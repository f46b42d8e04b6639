// `d` is needed at a cell that only its data names.
// Expect: proved
global
  addrSet r := {}
  elemSet es := {}
procedure main()
begin
  assert subseteq(set2elem(heap, r), es);
end
invariant d(a: addr): a in r -> a->data in es
