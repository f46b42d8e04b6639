// Warns: empty-set
// Expect: false
global
  intSet s := {}
procedure main()
begin
  call work();
end
procedure work()
  ghost int most := setIntMax(s)
begin
:entered
  skip;
end
invariant never(i): ~@entered(i)
