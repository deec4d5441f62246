from django.urls import path

from portal import views

app_name = "portal"
urlpatterns = [
    path("<slug:mark>/", views.home, name="home"),
    path("<slug:mark>/logowanie/", views.sign_in, name="sign_in"),
    path("<slug:mark>/link/<slug:token>/", views.enter, name="enter"),
    path("<slug:mark>/wyloguj/", views.sign_out, name="sign_out"),
    path("<slug:mark>/faktury/<int:pk>/", views.invoice_pdf, name="invoice"),
    path("<slug:mark>/zestawienia/<int:pk>/", views.invoice_workbook, name="workbook"),
    path("<slug:mark>/odczyty/", views.readings, name="readings"),
    path("<slug:mark>/sprawy/", views.case_list, name="cases"),
    path("<slug:mark>/sprawy/nowa/", views.new_case, name="new_case"),
    path("<slug:mark>/sprawy/<int:pk>/", views.case, name="case"),
    path("<slug:mark>/zalaczniki/<int:pk>/", views.attachment, name="attachment"),
    path("<slug:mark>/pisma/<int:pk>/", views.letter_pdf, name="letter"),
]
