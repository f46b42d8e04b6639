// Warns: empty-set
// Expect: false
global
  intSet s := {}
  ghost int least := 0
procedure main()
begin
  skip $ least := setIntMin(s); $
end
invariant small: least != 4711
