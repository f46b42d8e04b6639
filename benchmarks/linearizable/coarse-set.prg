// Proves that a sorted list with one lock around every operation is a linearizable set.
// Goal: linearizable
//
// add and remove take effect when they write a link. Every other result is read off the list while the
// lock is held.

global
  addr head
  addr tail
  tid owner := #

assume head != null && rd(heap, head) == mkcell(lowestElem, tail, #)
    && tail != null && rd(heap, tail) == mkcell(highestElem, null, #)

procedure main()
  elem key
  bool answer
begin
  while true do
    key := havocListElem();
:choosing[
    choice
      answer := call add(key);
    _or_
      answer := call remove(key);
    _or_
      answer := call contains(key);
:choosing]
    endchoice
  endwhile
end

// The labels follow one pattern in the three operations:
//   …Held  the thread holds the lock
//   …Pred  pred is a node of the list that is too small
//   …Walk  curr is a node of the list
//   …Pass  curr is too small, so the walk goes on
//   …Stop  curr is large enough
//   …Done  the result is settled

procedure add(key: elem) : bool
  addr pred
  addr curr
  addr node
  bool absent
begin
:adding[
  { await owner == #; owner := me; }
:addHeld[
  pred := head;
:addPred[
  curr := pred->next;
:addWalk[
  while curr->data < key do
:addPass
    pred := curr;
:addStep
    curr := curr->next;
  endwhile
:addStop[
  absent := curr->data != key;
:addTest[
  if absent then
:new[
    node := malloc(key, curr, #);
:link
    pred->next := node;
:new]
:addTest]
:addStop]
:addWalk]
:addPred]
:adding]
  endif
:addDone[
  owner := #;
:addHeld]
  return (absent);
:addDone]
end

procedure remove(key: elem) : bool
  addr pred
  addr curr
  addr succ
  bool present
begin
:removing[
  { await owner == #; owner := me; }
:removeHeld[
  pred := head;
:removePred[
  curr := pred->next;
:removeWalk[
  while curr->data < key do
:removePass
    pred := curr;
:removeStep
    curr := curr->next;
  endwhile
:removeStop[
  present := curr->data == key;
:removeTest[
  if present then
:found[
    succ := curr->next;
:unlink
    pred->next := succ;
:found]
:removeTest]
:removeStop]
:removeWalk]
:removePred]
:removing]
  endif
:removeDone[
  owner := #;
:removeHeld]
  return (present);
:removeDone]
end

procedure contains(key: elem) : bool
  addr curr
  bool present
begin
:searching[
  { await owner == #; owner := me; }
:searchHeld[
  curr := head;
:searchWalk[
  while curr->data < key do
:searchPass
    curr := curr->next;
  endwhile
:searchStop
  present := curr->data == key;
:searchWalk]
:searching]
:searchDone[
  owner := #;
:searchHeld]
  return (present);
:searchDone]
end

linearizable set(set2elem(heap, path2set(getp(heap, head->next, tail)))):
  insert = add, remove = remove, contains = contains

define listed(a: addr): a != null && a in addr2set(heap, head)
define mayReturn(i, result: bool): ite(linearized(i), result, witnessed(i, result))

invariant sorted:
  head->data == lowestElem && tail->data == highestElem
  tail != null && tail->next == null
  orderlist(heap, head, tail)

invariant keys(i):
  @choosing(i) ==> lowestElem < main::key(i) && main::key(i) < highestElem
  @{adding, removing, searching}(i) ==> lowestElem < argument(i) && argument(i) < highestElem

invariant lock(i):
  @{addHeld, removeHeld, searchHeld}(i) ==> owner == i

invariant adds(i):
  @addPred(i) ==> listed(add::pred(i)) && add::pred(i)->data < argument(i)
  @addWalk(i) ==> add::curr(i) == ite(@addStep(i), add::pred(i), add::pred(i)->next)
  @addPass(i) ==> add::curr(i)->data < argument(i)
  @addStop(i) ==> add::curr(i)->data >= argument(i)
  @addTest(i) ==> absent(i) == (add::curr(i)->data != argument(i))
  @new(i)     ==> absent(i)
  @link(i)    ==> !(node(i) in addr2set(heap, head))
  @link(i)    ==> node(i)->data == argument(i) && node(i)->next == add::curr(i)

invariant removes(i):
  @removePred(i) ==> listed(remove::pred(i)) && remove::pred(i)->data < argument(i)
  @removeWalk(i) ==> remove::curr(i) == ite(@removeStep(i), remove::pred(i), remove::pred(i)->next)
  @removePass(i) ==> remove::curr(i)->data < argument(i)
  @removeStop(i) ==> remove::curr(i)->data >= argument(i)
  @removeTest(i) ==> remove::present(i) == (remove::curr(i)->data == argument(i))
  @found(i)      ==> remove::present(i)
  @unlink(i)     ==> succ(i) == remove::curr(i)->next

// contains keeps no pred. Once it is beyond its key, it has passed the place where that would be.
invariant searches(i):
  @searchWalk(i) ==> listed(contains::curr(i))
  @searchWalk(i) && contains::curr(i)->data > argument(i) ==> witnessed(i, false)
  @searchPass(i) ==> contains::curr(i)->data < argument(i)
  @searchStop(i) ==> contains::curr(i)->data >= argument(i)

invariant results(i):
  @{adding, removing}(i) ==> !linearized(i)
  @addDone(i)    ==> mayReturn(i, absent(i))
  @removeDone(i) ==> mayReturn(i, remove::present(i))
  @searchDone(i) ==> mayReturn(i, contains::present(i))
