// Warns: empty-set
// Expect: false
global
  intSet s
  ghost int m := setIntMax(s) + 1
procedure main()
begin
  skip;
end
invariant nonempty: s != {}
