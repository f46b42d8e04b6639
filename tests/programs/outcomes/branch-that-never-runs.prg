// Warns: vacuous
// Expect: proved
global
  cell c
  bool flag
  int x := 0
procedure main()
begin
  { await c.lockid = #; if flag then c := c.unlock; x := 1; endif }
end
invariant zero: x = 0
