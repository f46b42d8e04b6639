// `below` is needed at a variable, at the maximum, and at a member that nothing names.
// Expect: proved
global
  intSet drawn := {}
  int next := 0
procedure main()
begin
  assert ~(next in drawn);
  assert drawn != {} -> setIntMax(drawn) < next;
  assert subseteq(drawn, setLower(drawn, next - 1));
  { drawn := union(drawn, {next}); next := next + 1; }
end
invariant below(n: int): n in drawn -> n < next
