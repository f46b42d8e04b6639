// Warns: empty-set
// Expect: proved
global
  intSet s
  int m := setIntMin(s)
procedure main()
begin
  skip;
end
invariant nonempty: s != {}
