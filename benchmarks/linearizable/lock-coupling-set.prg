// Proves that the lock-coupling list is a linearizable set.
// Goal: linearizable
//
// A thread takes the lock of the next node before it gives up the one that it holds. Removing a node
// takes its lock, so the nodes that a thread holds stay in the list, and their links stay as they are.

global
  addr head
  addr tail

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
//   …Pair  curr is the successor of pred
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
  pred := head;
:addStart
  pred->lock;
:addFirst
  curr := pred->next;
:addPair[
  curr->lock;
:addTest
  while curr->data < key do
:addPass[
    pred->unlock;
:addPair]
    pred := curr;
:addPass]
:addStep
    curr := curr->next;
:addReach
    curr->lock;
  endwhile
:addStop[
  absent := curr->data != key;
:compared[
  if absent then
:new[
    node := malloc(key, curr, #);
:link
    pred->next := node;
:new]
:compared]
:addStop]
:adding]
  endif
:addDone[
  curr->unlock;
  pred->unlock;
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
  pred := head;
:removeStart
  pred->lock;
:removeFirst
  curr := pred->next;
:removePair[
  curr->lock;
:removeTest
  while curr->data < key do
:removePass[
    pred->unlock;
:removePair]
    pred := curr;
:removePass]
:removeStep
    curr := curr->next;
:removeReach
    curr->lock;
  endwhile
:removeStop[
  present := curr->data == key;
:matched[
  if present then
:found[
    succ := curr->next;
:unlink
    pred->next := succ;
:found]
:matched]
:removeStop]
:removing]
  endif
:removeDone[
  curr->unlock;
  pred->unlock;
  return (present);
:removeDone]
end

procedure contains(key: elem) : bool
  addr pred
  addr curr
  bool present
begin
:searching[
  pred := head;
:searchStart
  pred->lock;
:searchFirst
  curr := pred->next;
:searchPair[
  curr->lock;
:searchTest
  while curr->data < key do
:searchPass[
    pred->unlock;
:searchPair]
    pred := curr;
:searchPass]
:searchStep
    curr := curr->next;
:searchReach
    curr->lock;
  endwhile
:searchStop
  present := curr->data == key;
:searching]
:searchDone[
  curr->unlock;
  pred->unlock;
  return (present);
:searchDone]
end

linearizable set(set2elem(heap, {a in addr2set(heap, head) | a != null})):
  insert = add, remove = remove, contains = contains

define holds(i, a: addr): a != null && a in addr2set(heap, head) && a->lockid == i
define behind(i, a: addr): holds(i, a) && a->data < argument(i)
define mayReturn(i, result: bool): ite(linearized(i), result, witnessed(i, result))

invariant sorted:
  head->data == lowestElem && tail->data == highestElem
  tail != null && tail->next == null
  orderlist(heap, head, tail)

invariant keys(i):
  @choosing(i) ==> lowestElem < main::key(i) && main::key(i) < highestElem
  @{adding, removing, searching}(i) ==> lowestElem < argument(i) && argument(i) < highestElem

invariant adds(i):
  @addStart(i) ==> add::pred(i) == head
  @{addFirst, addPair, addStep, addReach, addStop}(i) ==> behind(i, add::pred(i))
  @{addPair, addReach, addStop}(i) ==> add::pred(i)->next == add::curr(i)
  @{addTest, addPass, addStop}(i) ==> holds(i, add::curr(i))
  @addPass(i)  ==> add::curr(i)->data < argument(i)
  @addStep(i)  ==> add::curr(i) == add::pred(i)
  @addStop(i)  ==> add::curr(i)->data >= argument(i)
  @addDone(i)  ==> add::pred(i) != null && add::curr(i) != null
  @compared(i) ==> absent(i) == (add::curr(i)->data != argument(i))
  @new(i)      ==> absent(i)
  @link(i)     ==> !(node(i) in addr2set(heap, head))
  @link(i)     ==> node(i)->data == argument(i) && node(i)->next == add::curr(i)

invariant removes(i):
  @removeStart(i) ==> remove::pred(i) == head
  @{removeFirst, removePair, removeStep, removeReach, removeStop}(i) ==> behind(i, remove::pred(i))
  @{removePair, removeReach, removeStop}(i) ==> remove::pred(i)->next == remove::curr(i)
  @{removeTest, removePass, removeStop}(i) ==> holds(i, remove::curr(i))
  @removePass(i)  ==> remove::curr(i)->data < argument(i)
  @removeStep(i)  ==> remove::curr(i) == remove::pred(i)
  @removeStop(i)  ==> remove::curr(i)->data >= argument(i)
  @removeDone(i)  ==> remove::pred(i) != null && remove::curr(i) != null
  @matched(i)     ==> remove::present(i) == (remove::curr(i)->data == argument(i))
  @found(i)       ==> remove::present(i)
  @unlink(i)      ==> succ(i) == remove::curr(i)->next

invariant searches(i):
  @searchStart(i) ==> contains::pred(i) == head
  @{searchFirst, searchPair, searchStep, searchReach, searchStop}(i) ==> behind(i, contains::pred(i))
  @{searchPair, searchReach, searchStop}(i) ==> contains::pred(i)->next == contains::curr(i)
  @{searchTest, searchPass, searchStop}(i) ==> holds(i, contains::curr(i))
  @searchPass(i)  ==> contains::curr(i)->data < argument(i)
  @searchStep(i)  ==> contains::curr(i) == contains::pred(i)
  @searchStop(i)  ==> contains::curr(i)->data >= argument(i)
  @searchDone(i)  ==> contains::pred(i) != null && contains::curr(i) != null

// A new node belongs to one thread.
invariant disjoint(i, j):
  @link(i) && @link(j) && i != j ==> node(i) != node(j)

invariant results(i):
  @{adding, removing}(i) ==> !linearized(i)
  @addDone(i)    ==> mayReturn(i, absent(i))
  @removeDone(i) ==> mayReturn(i, remove::present(i))
  @searchDone(i) ==> mayReturn(i, contains::present(i))
