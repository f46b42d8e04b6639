// Warns: empty-set
// Expect: proved
global
  intSet s
  ghost int least := setIntMin(s)
procedure main()
begin
  skip $ least := setIntMin(s); $
end
invariant defined: s != {} -> least in s
