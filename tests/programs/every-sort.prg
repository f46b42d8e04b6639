// Variables of every sort, global and local, and operators that the case studies do without.
// Each invariant is kept by some steps and broken by others.

global
  mem saved
  path trail
  cell spare
  mark colour
  addr head
  tid chosen
  tidSet holders
  intSet numbers
  elemSet seen
  int vars
  int formula
  int t0

procedure main()
  mem copy
  path way
  cell held
  addr p
  int min
  bool next
begin
  while true do
    copy := heap;
    saved := copy;
    heap := saved;
    copy := upd(copy, p, mkcell(p->data, head, me, colour));
    saved := upd(upd(heap, p, held), head, spare);
    { p->marked := T; head->next := p; }
    { if next then heap := upd(heap, p, spare); else p->data := held.data; endif }
    { if next then saved := heap; else saved := copy; endif }
    way := getp(heap, head, p);
    { if append(way, [p], trail) then trail := way; endif }
    holders := lockset(heap, trail);
    p := lastlocked(saved, way);
    seen := set2elem(copy, path2set(way));
    held := held.lock;
    { spare := held; colour := held.marked; }
    min := setIntMax(setLower(numbers, vars / 3));
    { vars := -2 * min + formula % 5; t0 := min; }
    chosen := me;
    assert reach(heap, head, p, way);
  endwhile
end

invariant same: saved = heap
invariant private(i): copy(i) != saved
invariant agree(i, j): rd(copy(i), head) = rd(copy(j), head)
invariant leader: chosen != # -> (copy(chosen) = heap \/ held(chosen) = spare)
invariant painted(a: addr): in(a, path2set(trail)) -> a->marked = colour
invariant locks(i): subseteq(lockset(heap, way(i)), holders)
invariant first(i): firstlocked(saved, trail) = p(i) \/ way(i) = epsilon
invariant elements(i): subseteq(seen, set2elem(heap, addr2set(heap, p(i))))
invariant least: setIntMin(numbers) <= t0 + vars
