// Together the ghosts would say that x is 0.
// Warns: circular
// Expect: false
global
  int x
  ghost int a := b
  ghost int b := a + x
procedure main()
begin
  skip;
end
invariant zero: x = 0
