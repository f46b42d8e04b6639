// Warns: vacuous
// Expect: proved
global
  int x
  bool done := false
procedure main()
begin
  { await x > 0; await x < 1; done := true; }
end
invariant never: ~done
