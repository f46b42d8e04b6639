// Each cell is below its successor, so the list is sorted.
// Expect: proved
global
  addr head
  addr tail
assume head != null /\ tail != null /\ head->next = tail /\ head->data < tail->data
procedure main()
begin
  assert orderlist(heap, head, tail);
end
invariant linked: tail in addr2set(heap, head)
invariant rising(a: addr): a in path2set(getp(heap, head, tail)) -> a->data < a->next->data
