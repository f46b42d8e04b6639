// The invariant holds only because every other start faults.
// Warns: empty-set
// Expect: proved
global
  intSet s
procedure main()
  int m := setIntMin(s)
begin
  skip;
end
invariant nonempty: s != {}
