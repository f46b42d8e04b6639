// No element is above the highest, and the ghost may not rule that start out.
// Expect: false
global
  elem e
  ghost elem above > e
procedure main()
begin
  skip;
end
invariant low: e != highestElem
