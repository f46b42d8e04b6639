// Warns: vacuous
// Expect: proved
global
  int x := 0
procedure main()
begin
  await x = 1;
  x := 2;
end
invariant stuck(i): x = 0 /\ @1(i)
