// `even` is needed at values that no term of the condition has.
// Expect: proved
global
  int top := 0
procedure main()
begin
  top := top + 2;
  assert top % 2 = 0;
  assert top != 7;
end
invariant even(n: int): top != 2 * n + 1
