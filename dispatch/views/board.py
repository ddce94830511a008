from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from ierms_core.models import City
from ierms_core.pages import page


@page()
def board(request: HttpRequest, city: City) -> HttpResponse:
    return render(request, "base.html")


city_routes = [path("", board, name="board")]
