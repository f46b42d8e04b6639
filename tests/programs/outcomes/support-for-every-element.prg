// Expect: proved
global
  elemSet seen := {}
  elem top := lowestElem
procedure main()
  elem e
begin
  e := havocListElem();
  { await top < e; seen := union(seen, {e}); top := e; }
  assert top != highestElem -> ~(highestElem in seen);
  assert top = lowestElem -> subseteq(seen, {lowestElem});
end
invariant bounded(x: elem): x in seen -> x <= top
